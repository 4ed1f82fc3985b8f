"""Cutting a long alignment into pieces that can be refined apart, at places that depend on it alone."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers, gap_lengths
from seedalign.aligner.results.table import ranges

# A piece has about this many letters on its longer side.
PIECE_BASES = 1 << 18
# The middle of a longer gap is not even read,
_LONG_GAP = 1 << 14
# unless its two sides are equal, and so may be one run of N.
_LONG_EQUAL_GAP = 1 << 22


class End(NamedTuple):
    """How many bases of each sequence an end may grow by, and whether its last pair must stay."""

    target_room: int
    query_room: int
    fixed: bool = False


_INSIDE_A_BLOCK = End(0, 0, fixed=True)


class Piece(NamedTuple):
    blocks: Numbers
    start: End
    end: End


def longer_side(blocks: Numbers) -> int:
    first, last = blocks[0].tolist(), blocks[-1].tolist()
    return int(max(last[TARGET] - first[TARGET], last[QUERY] - first[QUERY]) + last[LENGTH])


def bases_in_pieces(blocks: Numbers) -> int:
    """Roughly what the pieces span, for the blocks of any number of paths in a row."""
    steps = np.diff(blocks[:, TARGET]) - blocks[:-1, LENGTH]
    return int(blocks[:, LENGTH].sum() + steps.clip(0, _LONG_GAP).sum())


def cut_into_pieces(whole: Piece, reach: int) -> Iterator[Piece]:
    """At a long gap, each side may grow up to `reach` bases into its own half."""
    if longer_side(whole.blocks) <= _LONG_GAP:
        yield whole
        return
    gaps = gap_lengths(whole.blocks)
    limits = np.where(gaps[:, TARGET] == gaps[:, QUERY], _LONG_EQUAL_GAP, _LONG_GAP)
    cuts = np.flatnonzero(gaps.max(axis=1) > limits)
    halves = [End(*rooms) for rooms in np.minimum(gaps[cuts] // 2, reach).tolist()]
    spans = pairwise([0, *(cuts + 1).tolist(), len(whole.blocks)])
    for (first, last), start, end in zip(spans, [whole.start, *halves], [*halves, whole.end], strict=True):
        yield from _cut_inside_blocks(Piece(whole.blocks[first:last], start, end))


def _cut_inside_blocks(whole: Piece) -> Iterator[Piece]:
    """In the middle of the longest block of every PIECE_BASES, which is sure to be firm."""
    if longer_side(whole.blocks) <= 2 * PIECE_BASES:
        yield whole
        return
    blocks, start, first = _with_short_blocks(whole.blocks), whole.start, 0
    stretches = (blocks[:, :LENGTH] - blocks[0, :LENGTH]).max(axis=1) // PIECE_BASES
    for low, high in pairwise((np.flatnonzero(np.diff(stretches)) + 1).tolist()):
        row = low + int(blocks[low:high, LENGTH].argmax())
        if half := int(blocks[row, LENGTH]) // 2:
            head = blocks[first : row + 1].copy()
            head[-1, LENGTH] = half
            yield Piece(head, start, _INSIDE_A_BLOCK)
            blocks[row] += (half, half, -half)
            start, first = _INSIDE_A_BLOCK, row
    yield Piece(blocks[first:], start, whole.end)


def _with_short_blocks(blocks: Numbers) -> Numbers:
    """A copy, in which a block of more than PIECE_BASES is several that abut."""
    counts = -(-blocks[:, LENGTH] // PIECE_BASES)
    skipped = ranges(np.zeros_like(counts), counts) * PIECE_BASES
    cut: Numbers = np.repeat(blocks, counts, axis=0) + skipped[:, None] * (1, 1, -1)
    cut[:, LENGTH] = np.minimum(cut[:, LENGTH], PIECE_BASES)
    return cut
