"""Cutting out weak stretches that break a better alignment, as chainCleaner does (Suarez et al. 2017).

A long chain may bridge a rearrangement by way of a chance alignment. In the net, that suspect splits the
chain that really belongs there:

    higher chain   ========------------==------------========
    lower chain              ==========  ==========
"""

from dataclasses import replace

import numpy as np

from seedalign.aligner.results.blocks import Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.net import Net
from seedalign.chaining.scorer import ChainScorer

# chainCleaner's defaults, at the scale of HOXD-70.
_LEAST_FILL_SCORE = 3000
_LEAST_BROKEN_SCORE = 50_000
_MOST_SUSPECT_SCORE = 100_000
_LEAST_FOLD = 2.5
# Fills that a removal has joined may outweigh the next suspect. Later rounds find next to nothing.
_ROUNDS = 3


def cleaned(chains: ChainSet, scorer: ChainScorer, *, min_score: int) -> ChainSet:
    """The chains, best first, with each guilty suspect made a chain of its own.

    The blocks are rearranged in place, since a genome's take a gigabyte. Do not use `chains` afterwards.
    """
    for _ in range(_ROUNDS):
        owners, suspects = _guilty(chains, scorer)
        if not len(suspects):
            break
        chains = _cut_out(chains, owners, suspects, scorer)
        chains = chains.take(chains.score >= min_score).best_first()
    return chains


def _guilty(chains: ChainSet, scorer: ChainScorer) -> tuple[Numbers, ChainSet]:
    """The suspects to remove, which do not overlap and are in order, after the chains that hold them."""
    net = Net.of(chains, min_score=0, threads=scorer.threads_for(chains))
    net = net.without(net.fills["score"] < _LEAST_FILL_SCORE * scorer.scale)
    chain, gap, parents = net.column("chain"), net.column("gap"), net.parents()
    order = np.argsort(chain, kind="stable")
    left, right = order[:-1], order[1:]
    split = (chain[left] == chain[right]) & (parents[left] == parents[right]) & (gap[left] != gap[right])
    split &= chains.score[chain[left]] >= _LEAST_BROKEN_SCORE * scorer.scale
    left, right = left[split], right[split]
    # Nothing is gained if a better chain between the two fills would keep them apart anyway.
    by_position = np.argsort(left)
    left, right = left[by_position], right[by_position]
    alone = np.minimum.reduceat(chain, np.column_stack((left, right)).ravel())[::2] == chain[left]
    left, right = left[alone], right[alone]

    owners = chain[parents[left]]
    suspects = replace(chains.take(owners), first_block=gap[left] + 1, end_block=gap[right] + 1)
    most = round(_MOST_SUSPECT_SCORE * scorer.scale)
    local = scorer.kernel.local_scores(suspects, most)
    weak = np.flatnonzero(local <= most)
    sides = [scorer.tallies(net.take(side[weak]).pieces()).score for side in (left, right)]
    guilty = weak[np.minimum(*sides) >= _LEAST_FOLD * local[weak]]

    guilty = guilty[np.lexsort((-suspects.end_block[guilty], suspects.first_block[guilty]))]
    reached = np.maximum.accumulate(np.append(0, suspects.end_block[guilty]))[:-1]
    guilty = guilty[suspects.first_block[guilty] >= reached]
    guilty = guilty[np.argsort(owners[guilty], kind="stable")]
    return owners[guilty], suspects.take(guilty)


def _cut_out(chains: ChainSet, owners: Numbers, suspects: ChainSet, scorer: ChainScorer) -> ChainSet:
    """Within each chain's rows of blocks, its suspects move to the end. The suspects follow the chains."""
    changed, firsts = np.unique(owners, return_index=True)
    moved = np.zeros(len(chains.blocks), bool)
    moved[suspects.block_rows()] = True
    for span in chains.take(changed).tasks():
        part = chains.take(changed[span])
        rows = part.block_rows()
        keys = 2 * np.repeat(np.arange(len(part)), part.block_counts) + moved[rows]
        chains.blocks[rows] = chains.blocks[rows[np.argsort(keys, kind="stable")]]

    result = chains.take(np.append(np.arange(len(chains)), owners))
    counts, new = suspects.block_counts, len(chains) + np.arange(len(suspects))
    result.end_block[changed] -= np.add.reduceat(counts, firsts)
    earlier = np.cumsum(counts) - counts
    result.first_block[new] = result.end_block[owners] + earlier - earlier[np.searchsorted(owners, owners)]
    result.end_block[new] = result.first_block[new] + counts
    changed = np.append(changed, new)
    result.score[changed] = scorer.tallies(result.take(changed)).score
    return result
