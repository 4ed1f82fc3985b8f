"""Aligning chains again between their firm blocks, for the most expected right pairs."""

from dataclasses import asdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.extension.block_refiner import BlockRefiner, batches_of_pieces
from seedalign.aligner.extension.pair_model import REACH, Effort, refinement_settings
from seedalign.aligner.extension.pieces import End, bases_in_pieces
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import BlockTable, Numbers
from seedalign.aligner.tiling import units
from seedalign.aligner.tiling.schedule import Schedule
from seedalign.chaining.chains import TASK_BLOCKS, ChainSet
from seedalign.chaining.confidence import Confidence
from seedalign.chaining.discovery.novelty import own_pairs
from seedalign.chaining.gaps import with_leftmost_gaps
from seedalign.chaining.net import NET_MIN_SCORE, Net
from seedalign.chaining.scorer import ChainScorer
from seedalign.parallel import map_threads
from seedalign.scoring import Scoring
from seedalign.sequence import Sequences

MIN_CONFIDENCE = 0.4
# By the most pairs to realign. The last step takes half of the first's time, and loses 0.7% of its pairs.
_EFFORTS = (
    (2_000_000, Effort(most_cells=4_000_000, open_end=1e-7)),
    (np.inf, Effort(most_cells=200_000, open_end=1e-7)),
)
# Chains outside the net are realigned, best first, up to this share of the net's pairs and this many more.
_PARALOGUE_SHARE, _SPARE_PAIRS = 0.5, 1_000_000
# A chain that spans this much keeps its end pairs, since its span is evidence of orthology in itself.
_LONG_SPAN = 10_000


def realigned(
    chains: ChainSet,
    scorer: ChainScorer,
    resources: Resources,
    *,
    min_score: int,
    min_confidence: float | None = None,
    keep_confidence: bool = False,
    schedule: Schedule,
) -> Confidence:
    """Chains come and go best first. They get their true scores, and those that fall below `min_score` go.

    Each chain is realigned by itself, so that the net can choose between those that overlap.
    """
    chosen = _worth_realigning(chains, scorer)
    before = chains.take(chosen).compact()
    pairs = before.aligned_bases().sum()
    settings = refinement_settings(
        scorer.scoring,
        min_confidence=MIN_CONFIDENCE if min_confidence is None else min_confidence,
        effort=next(effort for most, effort in _EFFORTS if pairs <= most),
        drop_young_repeats=True,
    )
    stage = units.Stage(
        name="realigning",
        work=partial(_refine_unit, scorer.scoring, settings, keep_confidence),
        settings=settings | {"scoring": asdict(scorer.scoring), "confidence": keep_confidence},
    )
    after, values = _refined(before, stage, scorer, resources, schedule)
    del before
    every = ChainSet.join([after, chains.take(~chosen)])
    values += [b""] * (len(every) - len(after))
    del after
    result = _without_shared_pairs(Confidence(every, values if keep_confidence else []), scorer)
    order = np.argsort(-result.chains.score, kind="stable")
    return result.take(order[result.chains.score[order] >= min_score])


def _refined(
    chains: ChainSet, stage: units.Stage, scorer: ChainScorer, resources: Resources, schedule: Schedule
) -> tuple[ChainSet, list[bytes]]:
    """A compact set of chains in the same order, each with the confidence of its pairs."""
    columns = {name: getattr(chains, name) for name in ("target_record", "query_record", "reverse", "score")}
    paths = BlockTable(**columns, edges=np.append(0, chains.end_block), blocks=chains.blocks)
    spans = chains.target_end - chains.target_start
    ends = [End(REACH, REACH, fixed=span >= _LONG_SPAN) for span in spans.tolist()]
    bases = REACH * len(chains) + sum(
        bases_in_pieces(chains.blocks[row : row + TASK_BLOCKS])
        for row in range(0, len(chains.blocks), TASK_BLOCKS)
    )
    batches = batches_of_pieces(paths, ends, units.UNIT_BASES)
    results = units.finished_units(
        stage,
        (vars(batch.paths) | {"owners": batch.owners, "ends": batch.ends} for batch in batches),
        count=1 + bases // units.UNIT_BASES,
        inputs=(scorer.target, scorer.query),
        resources=resources,
        schedule=schedule,
    )
    parts: list[list[bytes]] = [[] for _ in ends]
    owners = []
    for result in results:
        owners += (theirs := result.pop("owners").tolist())
        confidence, edges = result.pop("confidence").tobytes(), result.pop("confidence_edges").tolist()
        for owner, (start, end) in zip(theirs, pairwise(edges), strict=True):
            parts[owner].append(confidence[start:end])
    pieces = ChainSet.join([ChainSet.from_edges(**result) for result in results])
    del results
    # Moving the gaps also joins the blocks that were cut between two pieces.
    return with_leftmost_gaps(pieces.stitched(np.array(owners)), scorer), [b"".join(part) for part in parts]


def _refine_unit(
    scoring: Scoring,
    settings: dict[str, Any],
    keep_confidence: bool,
    unit: units.Arrays,
    target: Sequences,
    query: Sequences,
    resources: Resources,
) -> units.Arrays:
    refiner = BlockRefiner(
        target=target,
        query=query,
        scoring=scoring,
        settings=settings,
        resources=resources,
        keep_confidence=keep_confidence,
    )
    owners, ends = unit.pop("owners"), unit.pop("ends")
    pieces, values = refiner.refine_pieces(BlockTable(**unit), ends)
    return vars(pieces) | {
        "owners": owners,
        "confidence": np.frombuffer(b"".join(values), np.uint8),
        "confidence_edges": np.cumsum([0, *map(len, values)]),
    }


def _without_shared_pairs(known: Confidence, scorer: ChainScorer) -> Confidence:
    """Two chains may have grown into the same path, which only the better keeps. The order changes."""
    keys = known.chains.reverse, known.chains.query_record, known.chains.target_record
    known = known.take(np.lexsort((-known.chains.score, *keys)))
    chains, is_whole = known.chains, np.ones(len(known.chains), bool)

    def cut_chains(span: slice) -> tuple[ChainSet, Numbers]:
        rest, counts = own_pairs(chains.take(span).compact())
        is_whole[span] = counts == chains.take(span).aligned_bases()
        rows = np.flatnonzero(~is_whole[span] & (counts > 0))
        return rest.take(rows).compact(), span.start + rows

    tasks = chains.tasks(chains.target_record, chains.query_record, chains.reverse)
    found = map_threads(cut_chains, tasks, scorer.threads_for(chains))
    if is_whole.all():
        return known
    parts, owners = zip(*found, strict=True)
    whole, cut = known.take(np.flatnonzero(is_whole)), scorer.rescored(ChainSet.join(parts))
    values = whole.values + known.of_parts(cut, np.concatenate(owners))
    return Confidence(ChainSet.join([whole.chains, cut]), values)


def _worth_realigning(chains: ChainSet, scorer: ChainScorer) -> NDArray[np.bool_]:
    """Every chain of the net, and as many of the others as keep the cost in step with the genome's length."""
    net = Net.of(chains, min_score=NET_MIN_SCORE * scorer.scale, threads=scorer.threads)
    in_net = np.zeros(len(chains), bool)
    in_net[net.column("chain")] = True
    allowance = _PARALOGUE_SHARE * net.column("aligned").sum() + _SPARE_PAIRS
    return np.asarray(in_net | (np.cumsum(chains.aligned_bases() * ~in_net) <= allowance))
