"""Genomes of any size, made of copies of one real pair.

A copy has new letters, but keeps the pair's masks, its runs of N, and what its chains show: where the gaps
lie, and which pairs are matches, transitions or transversions. No copy is related to another. A landmark is
a true pair in the middle of a firm block, and so says where one base must lift to.
"""

import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.judge.chain import NOWHERE, TOLERANCE, chain_entries, firm_middles, read_chains
from benchmarks.judge.pairs import UNKNOWN, Genome, fasta_records, read_file, share
from seedalign.formats.sequences.fasta import write_record
from seedalign.sequence import reverse_complement

FILES, LANDMARKS = ("target.fa", "query.fa"), "landmarks.tsv"
CHROMOSOME_BASES, LANDMARKS_A_COPY = 130_000_000, 1000
# The base that each value of a random byte stands for: 41% are G or C, as in mammals.
_BASE_OF_BYTE = np.repeat(np.arange(4, dtype=np.uint8), (76, 52, 52, 76))


class Original:
    """One genome of the real pair."""

    def __init__(self, path: Path) -> None:
        self.genome = Genome(path)
        self.bases = self.genome.bases[: self.genome.size]
        self.edges = np.cumsum([0, *self.genome.lengths.values()])
        letters = np.frombuffer(b"".join(fasta_records(read_file(path)).values()), np.uint8)
        self._case_bits = letters & (ord("a") ^ ord("A"))

    def random_bases(self, generator: np.random.Generator) -> np.ndarray:
        return _BASE_OF_BYTE[generator.integers(0, 256, self.genome.size, np.uint8)]

    def letters(self, bases: np.ndarray) -> np.ndarray:
        """With this genome's mask and runs of N."""
        bases = np.where(self.bases == UNKNOWN, UNKNOWN, bases)
        return np.frombuffer(b"ACGTN", np.uint8)[bases] | self._case_bits


class Descent(NamedTuple):
    """Query base `children[i]` is target base `parents[i]` XOR `changes[i]`. A landmark is such a pair."""

    parents: np.ndarray
    children: np.ndarray
    changes: np.ndarray
    landmarks: np.ndarray


def descent_of(target: Original, query: Original, chains: Path) -> Descent:
    pairs = read_chains(chains, target.genome, query.genome)[0]
    known = (target.bases[pairs.targets] != UNKNOWN) & (query.bases[pairs.queries] != UNKNOWN)
    # A query base may have several partners, but only one parent.
    parent_of = np.full(query.genome.size, NOWHERE)
    np.maximum.at(parent_of, pairs.queries[known], pairs.targets[known])
    children = np.flatnonzero(parent_of != NOWHERE)
    parents = parent_of[children]

    is_kept_whole = np.logical_and.reduceat(parent_of[pairs.queries] == pairs.targets, pairs.firsts)
    middles = firm_middles(pairs)
    middles = middles[is_kept_whole[np.searchsorted(pairs.firsts, middles, "right") - 1]]
    landmarks = np.column_stack((pairs.targets[middles], pairs.queries[middles]))
    # A complement is an XOR too, so this holds on either strand.
    return Descent(parents, children, target.bases[parents] ^ query.bases[children], landmarks)


class Assembly:
    """The copies of one genome. A piece is one record of one copy, and they are numbered copy by copy."""

    def __init__(self, original: Original, copies: int) -> None:
        self._edges, self._records = original.edges, len(original.edges) - 1
        self.pieces = copies * self._records
        with tempfile.TemporaryFile() as file:
            self.letters = np.memmap(file, np.uint8, "w+", shape=(copies, original.genome.size))
        # By piece: its chromosome, where its first base went, and whether the others follow (1) or precede.
        self._places: dict[int, tuple[str, int, int]] = {}

    def write(self, path: Path, order: np.ndarray, flipped: np.ndarray) -> None:
        """Join the pieces in this order into chromosomes."""
        number, chromosome = 1, bytearray()
        with open(path, "wb") as file:
            for turn, (piece, flip) in enumerate(zip(order.tolist(), flipped, strict=True), 1):
                copy, record = divmod(piece, self._records)
                letters = self.letters[copy, self._edges[record] : self._edges[record + 1]].tobytes()
                name, start = f"chr{number}", len(chromosome)
                chromosome += reverse_complement(letters) if flip else letters
                self._places[piece] = (name, len(chromosome) - 1, -1) if flip else (name, start, 1)
                if len(chromosome) >= CHROMOSOME_BASES or turn == self.pieces:
                    write_record(file, name, bytes(chromosome), width=10_000)
                    number, chromosome = number + 1, bytearray()

    def place(self, copy: int, position: int) -> tuple[str, int]:
        """Where `write` put one base of a copy."""
        record = int(np.searchsorted(self._edges, position, "right")) - 1
        name, first, step = self._places[copy * self._records + record]
        return name, first + step * int(position - self._edges[record])


def make_copies(folder: Path, count: int, target: Path, query: Path, chains: Path) -> None:
    """Write FILES, in which the query's pieces are shuffled and half are flipped, and last the LANDMARKS."""
    originals, generator = (Original(target), Original(query)), np.random.default_rng(0)
    descent = descent_of(*originals, chains)
    targets, queries = (Assembly(original, count) for original in originals)
    for copy in range(count):
        ancestral, derived = (original.random_bases(generator) for original in originals)
        derived[descent.children] = ancestral[descent.parents] ^ descent.changes
        targets.letters[copy] = originals[0].letters(ancestral)
        queries.letters[copy] = originals[1].letters(derived)

    folder.mkdir(parents=True, exist_ok=True)
    targets.write(folder / FILES[0], np.arange(targets.pieces), np.zeros(targets.pieces, bool))
    order = generator.permutation(queries.pieces)
    queries.write(folder / FILES[1], order, generator.random(queries.pieces) < 0.5)
    wanted = min(LANDMARKS_A_COPY, len(descent.landmarks))
    rows = [
        (*targets.place(copy, parent), *queries.place(copy, child))
        for copy in range(count)
        for parent, child in generator.choice(descent.landmarks, wanted, replace=False)
    ]
    (folder / LANDMARKS).write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def landmarks_lifted(folder: Path, chains: Path) -> float:
    """The share that lift to within the judge's tolerance. Unlike the judge, this holds no genome."""
    by_names = defaultdict(list)
    for line in (folder / LANDMARKS).read_bytes().splitlines():
        target, parent, query, child = line.split()
        by_names[target, query].append((int(parent), int(child)))
    landmarks, lifted = {names: np.array(rows) for names, rows in by_names.items()}, set()
    for _, fields, rows in chain_entries(chains):
        target, _, _, target_start, _, query, query_length, strand, query_start, _ = fields[:10]
        if (target, query) not in landmarks:
            continue
        parents, children = landmarks[target, query].T
        sizes, steps = rows[:, 0], rows[:, :1] + rows[:, 1:]
        starts = np.cumsum(steps, axis=0) - steps + (int(target_start), int(query_start))
        blocks = np.searchsorted(starts[:, 0], parents, "right") - 1
        offsets = parents - starts[blocks, 0]
        partners = starts[blocks, 1] + offsets
        if strand == b"-":
            partners = int(query_length) - 1 - partners
        right = (blocks >= 0) & (offsets < sizes[blocks]) & (np.abs(partners - children) <= TOLERANCE)
        lifted.update((target, parent) for parent in parents[right].tolist())
    return share(len(lifted), sum(map(len, landmarks.values())))
