"""Cutting chains across the target into sections, which are filled apart and then linked again.

chain      ====--===---====-----===--====---====
section                 |_____________|
given           ===---====-----===--====---====      a margin more, and one block past it
kept                    ==-----===--===              no two sections keep the same target base
"""

from dataclasses import replace

import numpy as np

from seedalign._kernels.paths import first_beyond
from seedalign.aligner.part import Span
from seedalign.aligner.results.blocks import LENGTH, TARGET
from seedalign.chaining.chains import ChainSet
from seedalign.sequence import Sequences, record_origins

# More than a chain is searched past its ends, so that one just outside a section still grows into it.
_MARGIN = 20_000


def sections(target: Sequences, most_bases: int) -> list[Span]:
    """Equal spans of the target's letter store."""
    count = max(1, -(-target.size // most_bases))
    return [(number * target.size // count, (number + 1) * target.size // count) for number in range(count)]


def around(chains: ChainSet, target: Sequences, section: Span) -> ChainSet:
    """The blocks in and near a section, and so every gap that touches it. Chains keep their whole scores."""
    start, end = section[0] - _MARGIN, section[1] + _MARGIN
    shifts = record_origins(target, chains.target_record)
    near = (shifts + chains.target_start < end) & (start < shifts + chains.target_end)
    chains, shifts = chains.take(near), shifts[near]
    bounds = chains.blocks[:, TARGET], chains.first_block, chains.end_block
    firsts = np.maximum(chains.first_block, first_beyond(*bounds, start - shifts) - 1)
    ends = np.minimum(chains.end_block, first_beyond(*bounds, end - shifts) + 1)
    return replace(chains, first_block=firsts, end_block=ends).compact()


def within(chains: ChainSet, target: Sequences, section: Span) -> ChainSet:
    """Only the pairs whose target base is in the section. Scores stay as they were."""
    chains = chains.compact()
    blocks = chains.blocks
    places = np.repeat(record_origins(target, chains.target_record), chains.block_counts) + blocks[:, TARGET]
    heads = np.maximum(0, section[0] - places)
    blocks[:, LENGTH] = np.minimum(blocks[:, LENGTH], section[1] - places) - heads
    blocks[:, :LENGTH] += heads[:, None]
    kept = blocks[:, LENGTH] > 0
    before = np.append(0, np.cumsum(kept))
    rest = replace(
        chains,
        first_block=before[chains.first_block],
        end_block=before[chains.end_block],
        blocks=blocks[kept],
    )
    return rest.take(rest.block_counts > 0)
