"""Dynamic masking: target bases that have aligned often enough take no part in later alignments."""

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.results.paths import Scorer, paths_of, table_of
from seedalign.aligner.results.table import Table
from seedalign.sequence import record_origins


class DynamicMask:
    """A base is masked once `most` alignments span it."""

    def __init__(self, scorer: Scorer, most: int) -> None:
        self._scorer, self._most = scorer, most
        self._depths = np.zeros(scorer.target.size, np.min_scalar_type(most))
        self._is_empty = True

    def count(self, table: Table) -> int:
        """Add these alignments. Returns how many bases that masks."""
        masked = 0
        for depths in self._spans(table):
            masked += int(np.count_nonzero(depths == self._most - 1))
            depths += depths < self._most
        self._is_empty &= not masked
        return masked

    def without_masked(self, table: Table) -> Table:
        """The stretches between masked bases that reach the threshold; the same table if it has none."""
        if self._is_empty:
            return table
        spans = self._spans(table)
        touched = np.array([(depths == self._most).any() for depths in spans], bool)
        pieces = []
        for row, path in zip(np.flatnonzero(touched), paths_of(table.take(touched)), strict=True):
            pieces += self._scorer.cut(path, self._masked_in(spans[row], table.column("target_start")[row]))
        return Table.join([table.take(~touched).compact(), table_of(pieces)]) if touched.any() else table

    def ranges(self) -> list[tuple[int, int]]:
        """The masked places in the target's letter store."""
        return [] if self._is_empty else self._masked_in(self._depths, 0)

    def _spans(self, table: Table) -> list[NDArray[np.unsignedinteger]]:
        origins = record_origins(self._scorer.target, table.column("target_record"))
        places = table.columns("target_start", "target_end") + origins[:, None]
        return [self._depths[start:end] for start, end in places.tolist()]

    def _masked_in(self, depths: NDArray[np.unsignedinteger], origin: int) -> list[tuple[int, int]]:
        edges = (origin + np.flatnonzero(np.diff(depths == self._most, prepend=False, append=False))).tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))
