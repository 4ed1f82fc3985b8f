"""Many alignments in two arrays, without their letters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.paths import blocks, cigars
from seedalign.alignment import Alignment
from seedalign.sequence import Sequences, record_origins, reverse_complement

# Query coordinates are oriented: on the minus strand they count from the start of the reverse complement.
KEY = ("query_record", "target_record", "reverse")
BOX = ("target_start", "target_end", "query_start", "query_end")
ROW = np.dtype([(name, "<i8") for name in (*KEY, *BOX, "score", "runs_start", "runs_end")])

# A run is 4 × length + kind, as in csrc/common/path.h.
PAIR, INSERTION, DELETION = 0, 1, 2

_BATCH_RUNS = 1 << 14


def ranges(starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    """Every index of these ranges, in order."""
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())


@dataclass(frozen=True, eq=False)
class Table:
    rows: NDArray[np.void]
    runs: NDArray[np.uint32]

    @classmethod
    def join(cls, tables: Sequence["Table"]) -> "Table":
        tables = [table for table in tables if len(table)]
        if len(tables) == 1:
            return tables[0]
        rows = np.concatenate([np.empty(0, ROW), *(table.rows for table in tables)])
        sizes = np.array([len(table.runs) for table in tables], np.int64)
        shifts = np.repeat(np.cumsum(sizes) - sizes, [len(table) for table in tables])
        rows["runs_start"] += shifts
        rows["runs_end"] += shifts
        return cls(rows, np.concatenate([np.empty(0, np.uint32), *(table.runs for table in tables)]))

    @classmethod
    def of_segments(cls, *, length: NDArray[np.int64], **columns: NDArray[np.int64]) -> "Table":
        """Gapless alignments, from their KEY, starts and score."""
        rows = np.zeros(len(length), ROW)
        for name, values in columns.items():
            rows[name] = values
        rows["target_end"], rows["query_end"] = (
            columns["target_start"] + length,
            columns["query_start"] + length,
        )
        rows["runs_start"], rows["runs_end"] = np.arange(len(rows)), np.arange(1, len(rows) + 1)
        return cls(rows, (4 * length).astype(np.uint32))

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> NDArray[np.int64]:
        return self.rows[name].view(np.int64)

    def columns(self, *names: str) -> NDArray[np.int64]:
        return np.column_stack([self.column(name) for name in names])

    def forward_query(self, query: Sequences) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The starts and ends on the query's forward strand."""
        lengths = query.lengths[self.column("query_record")]
        starts, ends, reverse = (self.column(name) for name in ("query_start", "query_end", "reverse"))
        return np.where(reverse, lengths - ends, starts), np.where(reverse, lengths - starts, ends)

    def pair_counts(self) -> NDArray[np.int64]:
        sums = np.concatenate(([0], np.cumsum(self.runs // 4 * (self.runs % 4 == PAIR), dtype=np.int64)))
        return sums[self.column("runs_end")] - sums[self.column("runs_start")]

    def take(self, which: NDArray[np.int64] | NDArray[np.bool_] | list[int] | slice) -> "Table":
        return Table(self.rows[which], self.runs)

    def compact(self) -> "Table":
        """The same alignments, with their runs in order and no others."""
        counts = self.column("runs_end") - self.column("runs_start")
        rows = self.rows.copy()
        rows["runs_end"] = np.cumsum(counts)
        rows["runs_start"] = np.cumsum(counts) - counts
        return Table(rows, self.runs[ranges(self.column("runs_start"), counts)])

    def sorted(self) -> "Table":
        return self.take(self.order())

    def order(self) -> NDArray[np.int64]:
        """The rows in the order of output: by query record, target record, then position on the target."""
        keys = ("query_record", "target_record", "target_start", "reverse", "query_start")
        return np.lexsort([self.column(name) for name in reversed(keys)])

    def best_first(self) -> "Table":
        ordered = self.sorted()
        return ordered.take(np.argsort(-ordered.column("score"), kind="stable"))

    def groups(self) -> Iterator["Table"]:
        """The alignments of each strand of each pair of records, in their present order."""
        ordered = self.take(np.lexsort([self.column(name) for name in reversed(KEY)]))
        keys = ordered.rows[list(KEY)]
        edges = (np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist()
        for start, end in zip([0, *edges], [*edges, len(self)], strict=True):
            if start < end:
                yield ordered.take(slice(start, end))

    def blocks(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Gapless blocks as (target, query, length), after the edges between one row's and the next's."""
        return blocks(self.runs, self.columns("runs_start", "runs_end", "target_start", "query_start"))

    def pieces(self, most_runs: int) -> Iterator["Table"]:
        """The rows in order, about `most_runs` runs at a time."""
        totals = np.cumsum(self.column("runs_end") - self.column("runs_start"))
        cuts = (np.flatnonzero(np.diff(totals // most_runs)) + 1).tolist()
        return (self.take(slice(*span)) for span in pairwise((0, *cuts, len(self))) if span[1])

    def pieces_of_whole_pairs(self, most_runs: int) -> list["Table"]:
        """Likewise, but the rows of one pair of records are in one piece, however many runs they have."""
        ordered = self.take(np.lexsort((self.column("target_record"), self.column("query_record"))))
        keys = ordered.rows[["query_record", "target_record"]]
        cuts = np.flatnonzero(keys[1:] != keys[:-1]) + 1
        totals = np.cumsum(ordered.column("runs_end") - ordered.column("runs_start"))
        cuts = cuts[np.diff(totals[cuts - 1] // most_runs, prepend=0) > 0]
        return [ordered.take(slice(*span)) for span in pairwise((0, *cuts.tolist(), len(self))) if span[1]]

    def alignments(
        self,
        target: Sequences,
        query: Sequences,
        measures: NDArray[np.float64] | None,
        confidence: Sequence[bytes] = (),
        rival_shares: Sequence[float] = (),
    ) -> Iterator[Alignment]:
        """`measures` has each row's E-value and bit score. The next two give its fields, or are empty."""
        done = 0
        for batch in self.pieces(_BATCH_RUNS):
            columns = {name: batch.column(name).tolist() for name in (*KEY, *BOX, "score")}
            query_starts, query_ends = (edges.tolist() for edges in batch.forward_query(query))
            target_lengths, target_origins = _lengths_and_origins(target, batch.column("target_record"))
            query_lengths, query_origins = _lengths_and_origins(query, batch.column("query_record"))
            texts = cigars(self.runs, batch.column("runs_start"), batch.column("runs_end"))
            chances = (
                [(None, None)] * len(batch) if measures is None else measures[done:][: len(batch)].tolist()
            )
            confidences = confidence[done : done + len(batch)] or [b""] * len(batch)
            shares = rival_shares[done : done + len(batch)] or [0.0] * len(batch)
            done += len(batch)
            for row, (evalue, bit_score) in enumerate(chances):
                start, end = columns["target_start"][row], columns["target_end"][row]
                minus, origin = columns["reverse"][row], query_origins[row]
                letters = query.letters[origin + query_starts[row] : origin + query_ends[row]]
                yield Alignment(
                    target_name=target.names[columns["target_record"][row]],
                    target_start=start,
                    target_end=end,
                    target_length=target_lengths[row],
                    query_name=query.names[columns["query_record"][row]],
                    query_start=query_starts[row],
                    query_end=query_ends[row],
                    query_length=query_lengths[row],
                    strand="-" if minus else "+",
                    score=columns["score"][row],
                    cigar=texts[row],
                    target_letters=target.letters[target_origins[row] + start : target_origins[row] + end],
                    query_letters=reverse_complement(letters) if minus else letters,
                    evalue=evalue,
                    bit_score=bit_score,
                    pair_confidence=confidences[row],
                    rival_share=shares[row],
                )


def _lengths_and_origins(sequences: Sequences, records: NDArray[np.int64]) -> tuple[list[int], list[int]]:
    return sequences.lengths[records].tolist(), record_origins(sequences, records).tolist()
