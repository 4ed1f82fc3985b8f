"""The last step of a search with --refine: aligning the most probable pairs of each alignment."""

from dataclasses import dataclass, replace

import numpy as np

from seedalign.aligner.extension.block_refiner import BlockRefiner
from seedalign.aligner.extension.pair_model import Effort, refinement_settings
from seedalign.aligner.extension.pieces import End
from seedalign.aligner.options import SearchOptions
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import LENGTH, TARGET, BlockTable, Numbers, gap_lengths, union
from seedalign.aligner.results.clashes import shared_pairs
from seedalign.aligner.results.confidence import PairConfidence
from seedalign.aligner.results.paths import FAR, Scorer, paths_of
from seedalign.aligner.results.selection import crossing_pairs, lengths_before_mirror, near_mirror
from seedalign.aligner.results.table import KEY, Table
from seedalign.scoring import Scoring
from seedalign.sequence import Sequences

# A search is for finding, so it keeps more doubtful pairs than a chain does. This was set on simulated and
# real human and mouse, for the most pairs at a precision of 0.77.
MIN_CONFIDENCE = 0.13
# An end may grow across a stretch that stopped the best path, but the search has already been further out.
_ROOM, _EFFORT = 300, Effort(most_cells=300_000, open_end=2e-7)
# A smaller part of an alignment is not worth one of its own.
_FEWEST_PAIRS = 20
_BATCH_RUNS = 1 << 18


@dataclass(frozen=True, eq=False)
class Refined:
    """For each row of the table: its pairs' confidence, and the score of the best path that it came from."""

    table: Table
    confidence: list[bytes]
    best_scores: Numbers

    def take(self, rows: Numbers) -> "Refined":
        return Refined(self.table.take(rows), [self.confidence[row] for row in rows], self.best_scores[rows])


def refined(
    table: Table, target: Sequences, query: Sequences | None, options: SearchOptions, resources: Resources
) -> Refined:
    """The result is in the order of Table.sorted, and its alignments still share no pair.

    A query of None is the target itself.
    """
    scorer = Scorer(target, target if query is None else query, options.scoring, max(1, options.min_score))
    min_confidence = MIN_CONFIDENCE if options.min_confidence is None else options.min_confidence
    refiner = BlockRefiner(
        target=scorer.target,
        query=scorer.query,
        scoring=options.scoring,
        settings=refinement_settings(options.scoring, min_confidence=min_confidence, effort=_EFFORT),
        resources=resources,
    )
    # What was selected for not overlapping must not grow.
    room = 0 if options.one_to_one or options.chain or options.non_overlapping else _ROOM
    tables, confidence = [], []
    for batch in table.pieces(_BATCH_RUNS):
        paths, values = refiner.refine(BlockTable.of(batch), [End(room, room)] * len(batch))
        tables.append(replace(paths, score=paths.score - _gap_costs(paths, options.scoring)).table())
        confidence += values
    result = Refined(Table.join(tables), confidence, table.column("score"))
    result = result.take(result.table.order())
    result = _without(_forbidden_pairs(result, scorer, mirrored=query is None), result, scorer)
    result = _with_weak_parted(result, scorer)
    return result.take(result.table.order())


def _gap_costs(paths: BlockTable, scoring: Scoring) -> Numbers:
    gaps, costs = gap_lengths(paths.blocks), np.zeros(len(paths.blocks), np.int64)
    costs[1:] = ((gaps > 0) * scoring.gap_open + gaps * scoring.gap_extend).sum(axis=1)
    costs[paths.first_block] = 0
    return np.add.reduceat(costs, paths.first_block)


def _forbidden_pairs(result: Refined, scorer: Scorer, *, mirrored: bool) -> Numbers:
    """Rows of (alignment, target start, target end), for the pairs that a better alignment holds, and in a
    self-comparison those on or past the main diagonal."""
    table, scores, holes = result.table, result.best_scores, []
    crossed = [(*rows, position, position + 1) for *rows, position in crossing_pairs(table, scorer.query)]
    for one, other, start, end in [*shared_pairs(table).tolist(), *crossed]:
        holes.append((min(one, other, key=lambda row: (scores[row], -row)), start, end))
    rows = np.flatnonzero(near_mirror(table, scorer.query) & mirrored)
    for row, path in zip(rows.tolist(), paths_of(table.take(rows)), strict=True):
        starts = path.blocks[:, TARGET]
        spans = np.column_stack((lengths_before_mirror(path, scorer.query), path.blocks[:, LENGTH]))
        for start, end in (starts[:, None] + spans)[spans[:, 0] < spans[:, 1]].tolist():
            holes.append((row, start, end))
    return np.array(holes, np.int64).reshape(-1, 3)


def _without(holes: Numbers, result: Refined, scorer: Scorer) -> Refined:
    if not len(holes):
        return result
    rows, owners = np.unique(holes[:, 0], return_inverse=True)
    paths = BlockTable.of(result.table.take(rows))
    # The alignments' targets are laid end to end, with a hole of no length at each joint.
    stride = result.table.column("target_end").max() + 1
    joints = stride * np.arange(len(rows) + 1)
    starts, ends = union(*(np.append(joints, joints[owners] + holes[:, side]) for side in (1, 2)))
    owners = ends[:-1] // stride
    parts = paths.within(TARGET, owners, ends[:-1] - joints[owners], starts[1:] - joints[owners], owners)
    owners, firsts = np.unique(parts.score, return_index=True)
    columns = {name: getattr(paths, name)[owners] for name in (*KEY, "score")}
    rest = BlockTable(**columns, edges=np.append(parts.edges[firsts], parts.edges[-1]), blocks=parts.blocks)
    return _replaced(result, rows, paths, owners, replace(rest, score=_scores(rest, scorer)))


def _with_weak_parted(result: Refined, scorer: Scorer) -> Refined:
    """Unaligned bases cost as gaps do, and may sink a score below the least. Its longest gaps part it."""
    rows = np.flatnonzero(result.table.column("score") < scorer.threshold)
    if not len(rows):
        return result
    paths, found = BlockTable.of(result.table.take(rows)), []
    owners, starts, ends = np.arange(len(rows)), np.zeros(len(rows), np.int64), np.full(len(rows), FAR)
    while len(owners):
        parts = paths.within(TARGET, owners, starts, ends, owners)
        scores, counts = _scores(parts, scorer), np.diff(parts.edges)
        large = np.add.reduceat(parts.blocks[:, LENGTH], parts.first_block) >= _FEWEST_PAIRS
        strong = scores >= scorer.threshold
        found.append(np.stack((owners, starts, ends, scores))[:, large & strong])
        gaps = np.append(0, gap_lengths(parts.blocks).sum(axis=1))
        gaps[parts.first_block] = -1
        longest = np.lexsort((-gaps, np.repeat(np.arange(len(parts)), counts)))[parts.first_block]
        cut = large & ~strong & (counts > 1)
        middles = parts.blocks[longest[cut], TARGET]
        owners, starts, ends = (
            np.tile(owners[cut], 2),
            np.append(starts[cut], middles),
            np.append(middles, ends[cut]),
        )
    kept = np.concatenate(found, axis=1)
    return _replaced(result, rows, paths, kept[0], paths.within(TARGET, *kept))


def _scores(paths: BlockTable, scorer: Scorer) -> Numbers:
    return scorer.columns.best_stretches(paths)[:, 0]


def _replaced(
    result: Refined, rows: Numbers, paths: BlockTable, owners: Numbers, parts: BlockTable
) -> Refined:
    """These rows, whose blocks are `paths`, give way to `parts`. Part i comes from path `owners[i]`."""
    known = [
        PairConfidence(blocks, result.confidence[row])
        for row, blocks in zip(rows, np.split(paths.blocks, paths.edges[1:-1]), strict=True)
    ]
    confidence = [
        known[owner].of_part(parts.blocks[first:end])
        for owner, first, end in zip(owners, parts.first_block, parts.end_block, strict=True)
    ]
    rest = result.take(np.delete(np.arange(len(result.table)), rows))
    return Refined(
        Table.join([rest.table, parts.table()]),
        rest.confidence + confidence,
        np.concatenate((rest.best_scores, result.best_scores[rows[owners]])),
    )
