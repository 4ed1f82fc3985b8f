"""Putting the gaps of finished alignments where variant callers expect them."""

from dataclasses import replace
from functools import partial

import numpy as np

from seedalign._kernels.results import UNKNOWN_RUN
from seedalign._kernels.spans import SpanReader
from seedalign.aligner.results.blocks import (
    LENGTH,
    QUERY,
    TARGET,
    BlockTable,
    Numbers,
    Side,
    gap_lengths,
    in_batches,
    overlaps,
    union,
)
from seedalign.aligner.results.clashes import with_holes, without_shared_pairs
from seedalign.aligner.results.paths import Path, Scorer
from seedalign.aligner.results.table import Table, ranges

_BATCH_RUNS = 1 << 18
# Chance matches can draw the gap that a run of N causes a few bases away from it.
_UNKNOWN_REACH = 10


def settle_gaps(table: Table, scorer: Scorer) -> Table:
    """The alignments, in any order, with no gap at a run of N and every other gap leftmost.

    Scores must be those of the paths, and stay so. Of two gapped paths with a pair, the weaker gives it up.
    """
    if (table.column("runs_end") - table.column("runs_start") == 1).all():
        return table
    table = with_holes(table, _gaps_at_unknown_runs(table, scorer), partial(_parted, scorer))
    moved = Table.join([_with_leftmost_gaps(piece, scorer) for piece in table.pieces(_BATCH_RUNS)])
    # In a tandem repeat, a gap may move over pairs that another alignment holds.
    return without_shared_pairs(moved, scorer)


def _with_leftmost_gaps(table: Table, scorer: Scorer) -> Table:
    before = BlockTable.of(table)
    edges, blocks = scorer.columns.leftmost(before)
    after = replace(before, edges=edges, blocks=blocks)
    if len(blocks) < len(before.blocks):
        joined = _gap_counts(before) - _gap_counts(after)
        after = replace(after, score=before.score + scorer.scoring.gap_open * joined)
    return after.table()


def _gap_counts(paths: BlockTable) -> Numbers:
    blocks, counts = paths.blocks, np.zeros(len(paths.blocks), np.int64)
    counts[1:] = (gap_lengths(blocks) > 0).sum(axis=1)
    counts[paths.first_block] = 0
    return np.add.reduceat(counts, paths.first_block)


def _gaps_at_unknown_runs(table: Table, scorer: Scorer) -> list[list[int]]:
    """As holes. A run of N has no known letters and often a made-up length, so an indel there is false."""
    gapped = np.flatnonzero(table.column("runs_end") - table.column("runs_start") > 1)
    holes = []
    for side in (Side(TARGET, scorer.target), Side(QUERY, scorer.query)):
        places = side.places(table.take(gapped))
        parts = SpanReader(side.sequences.letters).unknown_runs(*union(*places), UNKNOWN_RUN)
        if not parts:
            continue
        starts, ends = union(*np.array(parts, np.int64).T)
        owners, runs = overlaps(*places, starts, ends)
        rows = gapped[owners]
        lows, highs = side.coordinates(table.take(rows), starts[runs], ends[runs])
        for span, paths, members in in_batches(table, rows):
            near = lows[span] - _UNKNOWN_REACH, highs[span] + _UNKNOWN_REACH
            firsts, lasts = paths.block_ranges(side.axis, members, *near)
            # A range that starts or ends inside a gap touches the block on one side of it only.
            firsts = np.maximum(
                firsts - (paths.blocks[firsts, side.axis] > near[0]), paths.first_block[members]
            )
            stops = paths.blocks[lasts - 1, side.axis] + paths.blocks[lasts - 1, LENGTH]
            counts = np.minimum(lasts + (stops < near[1]), paths.end_block[members]) - firsts - 1
            cuts = paths.blocks[ranges(firsts + 1, counts), TARGET]
            holes += np.column_stack((np.repeat(rows[span], counts), cuts, cuts)).tolist()
    return holes


def _parted(scorer: Scorer, path: Path, holes: list[tuple[int, int]]) -> list[Path]:
    """The pieces between the gaps. Each grows along its diagonal, to win back bases that chance drew away."""
    cores = sorted(scorer.cut(path, holes), key=lambda core: core.start(TARGET))
    pieces = []
    for place, piece in enumerate(cores):
        low = cores[place - 1].end if place else path.start
        high = cores[place + 1].start if place + 1 < len(cores) else path.end
        before = min(piece.start(axis) - low(axis) for axis in (TARGET, QUERY))
        after = min(high(axis) - piece.end(axis) for axis in (TARGET, QUERY))
        blocks = piece.blocks.copy()
        blocks[0] += (-before, -before, before)
        blocks[-1, LENGTH] += after
        pieces += scorer.salvage(replace(piece, blocks=blocks))
    return pieces
