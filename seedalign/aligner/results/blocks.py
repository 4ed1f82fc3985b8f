"""Many alignments as gapless blocks, the form in which they are edited."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.paths import first_beyond, runs_of
from seedalign.aligner.results.table import KEY, ROW, Table, ranges
from seedalign.sequence import Sequences, record_origins

Numbers = NDArray[np.int64]

# The columns of a block. The first two also name an axis. On the minus strand, the query counts from the
# start of the reverse complement.
TARGET, QUERY, LENGTH = 0, 1, 2

_BATCH_RUNS = 1 << 18


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockTable:
    """Alignment i has `blocks[edges[i]:edges[i + 1]]`, and at least one."""

    target_record: Numbers
    query_record: Numbers
    reverse: Numbers
    score: Numbers
    edges: Numbers
    blocks: Numbers

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, np.ascontiguousarray(getattr(self, field.name), np.int64))

    @classmethod
    def of(cls, table: Table) -> "BlockTable":
        edges, blocks = table.blocks()
        return cls(**{name: table.column(name) for name in (*KEY, "score")}, edges=edges, blocks=blocks)

    def __len__(self) -> int:
        return len(self.score)

    @property
    def first_block(self) -> Numbers:
        return self.edges[:-1]

    @property
    def end_block(self) -> Numbers:
        return self.edges[1:]

    def table(self) -> Table:
        rows = np.empty(len(self), ROW)
        for name in (*KEY, "score"):
            rows[name] = getattr(self, name)
        firsts, lasts = self.blocks[self.first_block], self.blocks[self.end_block - 1]
        for axis, name in ((TARGET, "target"), (QUERY, "query")):
            rows[f"{name}_start"], rows[f"{name}_end"] = firsts[:, axis], lasts[:, axis] + lasts[:, LENGTH]
        run_edges, runs = runs_of(self.edges, self.blocks)
        rows["runs_start"], rows["runs_end"] = run_edges[:-1], run_edges[1:]
        return Table(rows, runs)

    def block_ranges(
        self, axis: int, rows: Numbers, starts: Numbers, ends: Numbers
    ) -> tuple[Numbers, Numbers]:
        """For each of `rows`, the range of its blocks that overlap [start, end) on the axis."""
        positions, bounds = self.blocks[:, axis], (self.first_block[rows], self.end_block[rows])
        firsts = first_beyond(positions + self.blocks[:, LENGTH], *bounds, starts)
        return firsts, first_beyond(positions, *bounds, ends - 1)

    def within(
        self, axis: int, rows: Numbers, starts: Numbers, ends: Numbers, scores: Numbers
    ) -> "BlockTable":
        """For each of `rows`, an alignment of its pairs in [start, end) on the axis, if it has any."""
        firsts, lasts = self.block_ranges(axis, rows, starts, ends)
        counts = lasts - firsts
        held = (counts > 0) & (starts < ends)
        edges = np.concatenate(([0], np.cumsum(counts[held])))
        blocks = self.blocks[ranges(firsts[held], counts[held])]
        heads, tails = edges[:-1], edges[1:] - 1
        blocks[heads] += np.maximum(starts[held] - blocks[heads, axis], 0)[:, None] * (1, 1, -1)
        blocks[tails, LENGTH] = np.minimum(blocks[tails, LENGTH], ends[held] - blocks[tails, axis])
        keys = {name: getattr(self, name)[rows[held]] for name in KEY}
        return BlockTable(**keys, score=scores[held], edges=edges, blocks=blocks)


def gap_lengths(blocks: Numbers) -> Numbers:
    """The unaligned bases of target and of query between each block and the next."""
    return blocks[1:, :LENGTH] - blocks[:-1, :LENGTH] - blocks[:-1, LENGTH:]


def in_batches(table: Table, rows: Numbers) -> Iterator[tuple[slice, BlockTable, Numbers]]:
    """Stretches of `rows`, which ascend and may repeat, each with its alignments and their indices there."""
    used, members = np.unique(rows, return_inverse=True)
    done = 0
    for piece in table.take(used).pieces(_BATCH_RUNS):
        span = slice(*np.searchsorted(members, (done, done + len(piece))))
        yield span, BlockTable.of(piece), members[span] - done
        done += len(piece)


@dataclass(frozen=True)
class Side:
    """One of the two inputs. A place counts along its letter store, so all records and strands compare."""

    axis: int
    sequences: Sequences

    def places(self, table: Table) -> tuple[Numbers, Numbers]:
        """Where each alignment starts and ends."""
        name = self._name
        origins, reverse = self._frame(table)
        starts, ends = table.column(f"{name}_start"), table.column(f"{name}_end")
        return origins + np.where(reverse, -ends, starts), origins + np.where(reverse, -starts, ends)

    def coordinates(self, table: Table, starts: Numbers, ends: Numbers) -> tuple[Numbers, Numbers]:
        """A range of places for each alignment, in that alignment's own coordinates."""
        origins, reverse = self._frame(table)
        return (
            np.where(reverse, origins - ends, starts - origins),
            np.where(reverse, origins - starts, ends - origins),
        )

    @property
    def _name(self) -> str:
        return "query" if self.axis == QUERY else "target"

    def _frame(self, table: Table) -> tuple[Numbers, Numbers]:
        """The place of each alignment's coordinate 0, and whether its coordinates run against the places."""
        sequences, records = self.sequences, table.column(f"{self._name}_record")
        reverse = table.column("reverse") * (self.axis == QUERY)
        origins = record_origins(sequences, records)
        return origins + reverse * sequences.lengths[records], reverse


def union(starts: Numbers, ends: Numbers) -> tuple[Numbers, Numbers]:
    """The ascending ranges that these cover. It needs only their sorted starts and their sorted ends."""
    starts, ends = np.sort(starts, kind="stable"), np.sort(ends, kind="stable")
    apart = starts[1:] > ends[:-1]
    return np.concatenate((starts[:1], starts[1:][apart])), np.concatenate((ends[:-1][apart], ends[-1:]))


def overlaps(
    starts: Numbers, ends: Numbers, range_starts: Numbers, range_ends: Numbers
) -> tuple[Numbers, Numbers]:
    """Every (i, j) where [starts[i], ends[i]) overlaps range j. The ranges ascend."""
    firsts = np.searchsorted(range_ends, starts, "right")
    counts = np.searchsorted(range_starts, ends) - firsts
    return np.repeat(np.arange(len(starts)), counts), ranges(firsts, counts)
