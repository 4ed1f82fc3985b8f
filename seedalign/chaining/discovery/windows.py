"""The places where a chain suggests more alignments: in its gaps, and past its ends.

query ▲                        ┌────┐ an end window
      │                     ╱──┴────┘
      │          ┌─────────╱
      │          │  a gap  │
      │        ╱─┴─────────┘
      │ ┌────┬╱
      │ └────┘
      └──────────────────────────────▶ target
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.sequence import Sequences

# No alignment that fits in less can be told from chance.
_SHORTEST_SIDE = 20
# A longer gap is a rearrangement or a centromere, and would only use up the allowance and the memory.
_LONGEST_SIDE = 1 << 22


@dataclass(frozen=True, eq=False)
class Windows:
    """Rectangles to search. As in a chain, the query counts along its strand."""

    target_record: Numbers
    query_record: Numbers
    reverse: Numbers
    target_start: Numbers
    target_end: Numbers
    query_start: Numbers
    query_end: Numbers

    @classmethod
    def from_rows(cls, rows: Numbers) -> "Windows":
        return cls(*rows.reshape(-1, len(fields(cls))).T)

    def rows(self) -> Numbers:
        return np.column_stack([getattr(self, field.name) for field in fields(self)])

    def __len__(self) -> int:
        return len(self.reverse)

    def take(self, which: Numbers | NDArray[np.bool_] | slice) -> "Windows":
        return Windows(*(getattr(self, field.name)[which] for field in fields(self)))

    @property
    def heights(self) -> Numbers:
        return self.target_end - self.target_start

    @property
    def widths(self) -> Numbers:
        return self.query_end - self.query_start

    def inverted(self, query: Sequences) -> "Windows":
        """The same letters, with the query's other strand."""
        lengths = query.lengths[self.query_record]
        sides = (self.target_start, self.target_end, lengths - self.query_end, lengths - self.query_start)
        return Windows(self.target_record, self.query_record, 1 - self.reverse, *sides)

    def without(self, others: "Windows") -> "Windows":
        """In the same order, less repeats and those that `others` has too."""
        rows = np.concatenate((others.rows(), self.rows()))
        order = np.lexsort(rows.T)  # Stable, so the first of equal rows stays first.
        is_first = np.ones(len(rows), bool)
        is_first[order[1:]] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
        return self.take(is_first[len(others) :])


def windows_of(chains: ChainSet, reaches: Numbers, target: Sequences, query: Sequences) -> Windows:
    """Chain by chain: its gaps, and a square of its reach past each end, as far as the sequences go."""
    blocks = chains.blocks[chains.block_rows()]
    starts, ends = blocks[:, :LENGTH], blocks[:, :LENGTH] + blocks[:, LENGTH:]
    owners = np.repeat(np.arange(len(chains)), chains.block_counts)
    lasts = np.cumsum(chains.block_counts) - 1
    firsts = lasts + 1 - chains.block_counts
    lowest, highest = _limits(chains, target, query)

    # A window follows each block, and one more precedes each chain.
    far_corners = np.roll(starts, -1, axis=0)
    far_corners[lasts] = np.minimum(ends[lasts] + reaches[:, None], highest)
    near_corners = np.concatenate((np.maximum(starts[firsts] - reaches[:, None], lowest), ends))
    far_corners = np.concatenate((starts[firsts], far_corners))
    owners = np.concatenate((owners[firsts], owners))

    sides = far_corners - near_corners
    kept = np.flatnonzero((sides.min(axis=1) >= _SHORTEST_SIDE) & (sides.max(axis=1) <= _LONGEST_SIDE))
    kept = kept[np.argsort(owners[kept], kind="stable")]
    near, far, owners = near_corners[kept], far_corners[kept], owners[kept]
    return Windows(
        target_record=chains.target_record[owners],
        query_record=chains.query_record[owners],
        reverse=chains.reverse[owners],
        target_start=near[:, TARGET],
        target_end=far[:, TARGET],
        query_start=near[:, QUERY],
        query_end=far[:, QUERY],
    )


def _limits(chains: ChainSet, target: Sequences, query: Sequences) -> tuple[Numbers, Numbers]:
    """For each chain, the first and last corner of what was read of its two records."""
    targets, queries = chains.target_record, chains.query_record
    lengths, starts, ends = query.lengths[queries], query.starts[queries], query.ends[queries]
    return (
        np.column_stack((target.starts[targets], np.where(chains.reverse, lengths - ends, starts))),
        np.column_stack((target.ends[targets], np.where(chains.reverse, lengths - starts, ends))),
    )
