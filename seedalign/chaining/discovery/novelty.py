"""Keeping the same pair of bases out of two chains, when windows overlap or two chains grow into one path."""

from dataclasses import replace

import numpy as np

from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers
from seedalign.aligner.results.table import ranges
from seedalign.chaining.chains import ChainSet


def only_new(found: ChainSet, known: ChainSet) -> ChainSet:
    """What `found` adds. One that is mostly known already is dropped, and others lose their known pairs.

    Of two found alignments that share pairs, the better keeps them.
    """
    found = found.best_first()
    if not len(found):
        return found
    rest, counts = own_pairs(ChainSet.join([known, found]))
    return rest.take(len(known) + np.flatnonzero(2 * counts[len(known) :] > found.aligned_bases()))


def own_pairs(chains: ChainSet) -> tuple[ChainSet, Numbers]:
    """Each chain of a compact set, less the pairs that an earlier one has; and how many pairs it keeps.

    Scores stay as they were. A chain that keeps no pair has no blocks, and must be dropped.
    """
    starts, ends = _along_diagonals(chains)
    # Cut at every block's ends, two blocks have a piece either wholly in common or not at all.
    cuts, places = np.unique(np.concatenate((starts, ends)), return_inverse=True)
    firsts, counts = places[: len(starts)], places[len(starts) :] - places[: len(starts)]
    pieces, rows = ranges(firsts, counts), np.repeat(np.arange(len(starts)), counts)
    first_holder = np.full(len(cuts), len(starts))
    np.minimum.at(first_holder, pieces, rows)
    kept = first_holder[pieces] == rows
    pieces, rows = pieces[kept], rows[kept]

    apart = (np.diff(rows) != 0) | (np.diff(pieces) != 1)
    opens, closes = np.append(True, apart), np.append(apart, True)
    rows, low, high = rows[opens], cuts[pieces[opens]], cuts[pieces[closes] + 1]
    blocks = np.column_stack((chains.blocks[rows, :LENGTH] + (low - starts[rows])[:, None], high - low))
    first_block, end_block = (
        np.searchsorted(rows, edges) for edges in (chains.first_block, chains.end_block)
    )
    before = np.append(0, np.cumsum(high - low))
    rest = replace(chains, first_block=first_block, end_block=end_block, blocks=blocks)
    return rest, before[end_block] - before[first_block]


def _along_diagonals(chains: ChainSet) -> tuple[Numbers, Numbers]:
    """Each block's start and end on one axis, along which the diagonals in use lie end to end."""
    keys = np.column_stack((chains.target_record, chains.query_record, chains.reverse))
    strand_pairs = np.repeat(np.unique(keys, axis=0, return_inverse=True)[1].ravel(), chains.block_counts)
    starts, lengths = chains.blocks[:, TARGET], chains.blocks[:, LENGTH]
    diagonals = starts - chains.blocks[:, QUERY]
    diagonals -= diagonals.min()
    lines = np.unique(strand_pairs * (diagonals.max() + 1) + diagonals, return_inverse=True)[1]
    starts = lines * (starts + lengths).max() + starts
    return starts, starts + lengths
