"""Many chains in a few arrays, without their letters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers
from seedalign.aligner.results.table import Table, ranges
from seedalign.formats import large_arrays

_CHAIN_FIELDS = ("target_record", "query_record", "reverse", "score", "first_block", "end_block")
# Work is cut into tasks of about this many blocks, which also bounds numpy's temporary arrays.
TASK_BLOCKS = 1 << 16


@dataclass(frozen=True, eq=False)
class ChainSet:
    """Chain i has `blocks[first_block[i]:end_block[i]]`: one or more, in order and without overlaps.

    Sets share their blocks, so `take` is cheap, and `blocks` may have rows that no chain uses.
    """

    target_record: Numbers
    query_record: Numbers
    reverse: Numbers
    score: Numbers
    first_block: Numbers
    end_block: Numbers
    blocks: Numbers

    def __post_init__(self) -> None:
        for name in (*_CHAIN_FIELDS, "blocks"):
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), np.int64))

    @classmethod
    def from_edges(
        cls,
        *,
        target_record: ArrayLike,
        query_record: ArrayLike,
        reverse: ArrayLike,
        score: ArrayLike,
        edges: ArrayLike,
        blocks: ArrayLike,
    ) -> "ChainSet":
        """Chain i has `blocks[edges[i]:edges[i + 1]]`. One number may stand for a whole column."""
        edges = np.asarray(edges, np.int64)
        columns = (target_record, query_record, reverse, score)
        targets, queries, strands, scores = (np.full(len(edges) - 1, values, np.int64) for values in columns)
        rows = np.asarray(blocks, np.int64).reshape(-1, 3)
        return cls(targets, queries, strands, scores, edges[:-1], edges[1:], rows)

    @classmethod
    def empty(cls) -> "ChainSet":
        return cls.from_edges(target_record=0, query_record=0, reverse=0, score=0, edges=[0], blocks=[])

    @classmethod
    def from_table(cls, table: Table) -> "ChainSet":
        """A chain for each alignment, with the alignment's score."""
        edges, blocks = table.blocks()
        columns = {name: table.column(name) for name in ("target_record", "query_record", "reverse", "score")}
        return cls.from_edges(**columns, edges=edges, blocks=blocks)

    @classmethod
    def join(cls, sets: Sequence["ChainSet"]) -> "ChainSet":
        """The chains of all these sets, in order. The result is compact."""
        sets = [cls.empty(), *sets]
        edges = np.cumsum(np.concatenate([[0], *(chains.block_counts for chains in sets)]))
        blocks, done = large_arrays.on_disk((edges[-1], 3)), 0
        for chains in sets:
            for span in chains.tasks():
                rows = chains.take(span).block_rows()
                chains.blocks.take(rows, axis=0, out=blocks[done : done + len(rows)], mode="clip")
                done += len(rows)
        names = ("target_record", "query_record", "reverse", "score")
        columns = {name: np.concatenate([getattr(chains, name) for chains in sets]) for name in names}
        return cls.from_edges(**columns, edges=edges, blocks=blocks)

    def __len__(self) -> int:
        return len(self.score)

    def take(self, which: Numbers | NDArray[np.bool_] | list[int] | slice) -> "ChainSet":
        return replace(self, **{name: getattr(self, name)[which] for name in _CHAIN_FIELDS})

    def compact(self) -> "ChainSet":
        """The same chains, with their blocks in order and no others."""
        return ChainSet.join([self])

    def stitched(self, owners: Numbers) -> "ChainSet":
        """Neighbours with one owner become one chain, and their scores add up. The set must be compact."""
        if not len(self):
            return self
        firsts = np.flatnonzero(np.append(True, owners[1:] != owners[:-1]))
        ends = self.end_block[np.append(firsts[1:], len(self)) - 1]
        return replace(self.take(firsts), score=np.add.reduceat(self.score, firsts), end_block=ends)

    def best_first(self) -> "ChainSet":
        """By falling score. Ties go by position, so that the order never depends on how work was split."""
        places = (self.query_start, self.reverse, self.query_record, -self.target_start, self.target_record)
        return self.take(np.lexsort((*places, -self.score)))

    @property
    def block_counts(self) -> Numbers:
        return self.end_block - self.first_block

    def block_rows(self) -> Numbers:
        """The rows of `blocks` that the chains use, chain by chain."""
        return ranges(self.first_block, self.block_counts)

    @property
    def target_start(self) -> Numbers:
        return self._column(self.first_block, TARGET)

    @property
    def target_end(self) -> Numbers:
        return self._column(self.end_block - 1, TARGET) + self._column(self.end_block - 1, LENGTH)

    @property
    def query_start(self) -> Numbers:
        """Along the chain's strand, as in its blocks."""
        return self._column(self.first_block, QUERY)

    @property
    def query_end(self) -> Numbers:
        return self._column(self.end_block - 1, QUERY) + self._column(self.end_block - 1, LENGTH)

    def _column(self, rows: Numbers, column: int) -> Numbers:
        return np.asarray(self.blocks[rows, column])

    def aligned_bases(self) -> Numbers:
        totals = np.empty(len(self), np.int64)
        for span in self.tasks():
            part = self.take(span)
            starts = np.cumsum(part.block_counts) - part.block_counts
            totals[span] = np.add.reduceat(self.blocks[part.block_rows(), LENGTH], starts)
        return totals

    def tasks(self, *keys: Numbers) -> list[slice]:
        """Runs of chains with about TASK_BLOCKS blocks. Neighbours that agree in all `keys` stay together."""
        cuts = np.arange(1, len(self))
        if keys:
            cuts = cuts[np.any([key[1:] != key[:-1] for key in keys], axis=0)]
        tasks_before = np.cumsum(self.block_counts)[cuts - 1] // TASK_BLOCKS
        cuts = cuts[np.diff(tasks_before, prepend=0) > 0]
        return [slice(*span) for span in pairwise((0, *cuts.tolist(), len(self))) if span[1]]
