"""Counting the target bases that are aligned to at least one query base."""

import numpy as np

from seedalign.aligner.results.blocks import LENGTH, TARGET, union
from seedalign.aligner.results.table import Table
from seedalign.sequence import Sequences, record_origins

_BATCH_RUNS = 1 << 19


class Coverage:
    def __init__(self, target: Sequences) -> None:
        self._origins = record_origins(target)
        self._starts = self._ends = np.empty(0, np.int64)

    @property
    def bases(self) -> int:
        return int((self._ends - self._starts).sum())

    def add(self, table: Table) -> None:
        for batch in table.pieces(_BATCH_RUNS):
            edges, blocks = batch.blocks()
            starts = (
                np.repeat(self._origins[batch.column("target_record")], np.diff(edges)) + blocks[:, TARGET]
            )
            self._starts, self._ends = union(
                np.concatenate((self._starts, starts)),
                np.concatenate((self._ends, starts + blocks[:, LENGTH])),
            )
