"""A UCSC chain file, judged as a map from the target's bases to the query's."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.judge.maf import read_standard
from benchmarks.judge.pairs import Blocks, Genome, Pairs, read_file, share

# A block this long and this alike is firm: any aligner should put its middle within the tolerance.
FIRM_LENGTH, FIRM_IDENTITY, TOLERANCE = 40, 0.75, 10
NOWHERE = -1


def judge_chain(
    target: Path,
    query: Path,
    found: Path,
    *,
    reference: Path | None = None,
    truth: Path | None = None,
    via: Sequence[Path] | None = None,
) -> dict[str, float]:
    """Measures of a chain file. A base that is in several chains is lifted by the first.

    chains             how many
    bad                those whose header is not true of their blocks or the genomes; they lift nothing
    lifted             target bases that have a partner
    ambiguous          those that have several
    identity           the share of the lifted bases that equal their partner
    n50                the span on the target that the chains of half of all pairs reach
    reference_firm     the share of the reference's firm blocks whose middle lifts within 10 bases of theirs
    recall, precision  of the lifted pairs, against a true MAF
    agree, disagree    bases that lift both directly and through a third genome, to one base or to two. `via`
                       is that genome, the chains from the target to it, and those from it to the query
    """
    genomes = Genome(target), Genome(query)
    pairs, bad = read_chains(found, *genomes)
    partners = _by_target_base(pairs, pairs.queries, NOWHERE)
    lifted = np.flatnonzero(partners != NOWHERE)
    report = {
        "chains": len(pairs.alignments) + bad,
        "bad": bad,
        "lifted": len(lifted),
        "ambiguous": int(np.count_nonzero(pairs.depth > 1)),
        "identity": share(_by_target_base(pairs, pairs.identical, False).sum(), len(lifted)),
        "n50": _n50(pairs),
    }
    if reference:
        theirs = read_chains(reference, *genomes)[0]
        middles = firm_middles(theirs)
        ours = partners[theirs.targets[middles]]
        near = (ours != NOWHERE) & (np.abs(ours - theirs.queries[middles]) <= TOLERANCE)
        report["reference_firm"] = share(near.sum(), len(middles))
    if truth:
        true = read_standard(truth, *genomes)
        right = true.has(lifted * genomes[1].size + partners[lifted]).sum()
        report |= {"recall": share(right, len(true.distinct)), "precision": share(right, len(lifted))}
    if via:
        third = Genome(via[0])
        halfway = partners_in(via[1], genomes[0], third)[lifted]
        arrivals = np.where(halfway == NOWHERE, NOWHERE, partners_in(via[2], third, genomes[1])[halfway])
        agree = int(np.count_nonzero(arrivals == partners[lifted]))
        report |= {"agree": agree, "disagree": int(np.count_nonzero(arrivals != NOWHERE)) - agree}
    return report


def chain_entries(path: Path) -> Iterator[tuple[float, list[bytes], np.ndarray]]:
    """Each chain's score, the rest of its header, and rows of a block's size and the two gaps after it."""
    for paragraph in re.sub(rb"\n#.*", b"", b"\n" + read_file(path)).split(b"\nchain")[1:]:
        heading, _, body = paragraph.partition(b"\n")
        score, *fields = heading.split()
        yield float(score), fields, np.array([*map(int, body.split()), 0, 0], np.int64).reshape(-1, 3)


def read_chains(path: Path, target: Genome, query: Genome, least_score: float = -np.inf) -> tuple[Pairs, int]:
    """The pairs of the sound chains that score over `least_score`, and how many chains are not sound."""
    chains, bad = [], 0
    for score, fields, rows in chain_entries(path):
        sizes = rows[:, 0]
        sides = _side(target, fields[:5], sizes, rows[:, 1]), _side(query, fields[5:10], sizes, rows[:, 2])
        if None in sides or sizes.min() < 1 or rows.min() < 0:
            bad += 1
        elif score > least_score:
            lane, starts = zip(*sides, strict=True)
            chains.append(Blocks(lane, *starts, sizes))
    return Pairs(target, query, chains), bad


def partners_in(path: Path, target: Genome, query: Genome) -> np.ndarray:
    """Where each target base lifts to."""
    pairs = read_chains(path, target, query)[0]
    return _by_target_base(pairs, pairs.queries, NOWHERE)


def firm_middles(pairs: Pairs) -> np.ndarray:
    """The number of each firm block's middle pair."""
    matches = np.add.reduceat(pairs.identical, pairs.firsts, dtype=np.int64)
    firm = (pairs.sizes >= FIRM_LENGTH) & (matches >= FIRM_IDENTITY * pairs.sizes)
    return (pairs.firsts + pairs.sizes // 2)[firm]


def _side(
    genome: Genome, fields: list[bytes], sizes: np.ndarray, gaps: np.ndarray
) -> tuple[int, np.ndarray] | None:
    """The strand's origin and the blocks' starts, or None if the header's five fields do not fit."""
    name, length, strand, start, end = fields
    edges = np.cumsum([int(start), *(sizes + gaps)])
    if genome.lengths.get(name) != int(length) or not 0 <= edges[0] <= edges[-1] == int(end) <= int(length):
        return None
    origin = genome.origin(name, strand)
    return origin, origin + edges[:-1]


def _by_target_base(pairs: Pairs, values: np.ndarray, absent: object) -> np.ndarray:
    """The value of each base's first pair: of several assignments, numpy keeps the last."""
    spread = np.full(pairs.target.size, absent, values.dtype)
    spread[pairs.targets[::-1].copy()] = values[::-1].copy()
    return spread


def _n50(pairs: Pairs) -> int:
    spans = [int(each.targets[-1] + each.sizes[-1] - each.targets[0]) for each in pairs.alignments]
    left = len(pairs) / 2
    for span, count in sorted(zip(spans, pairs.counts.tolist(), strict=True), reverse=True):
        if (left := left - count) <= 0:
            return span
    return 0
