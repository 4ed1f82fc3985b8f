"""Cutting a search into tiles."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.part import Span
from seedalign.aligner.report import Report
from seedalign.aligner.results.table import Table
from seedalign.errors import LimitError
from seedalign.sequence import Sequences, record_origins

MOST_TILES = 1_000_000
# The stretch that two tiles share must be long enough to hold an HSP of any alignment that crosses it.
_LEAST_OVERLAP, _MOST_OVERLAP = 2000, 20_000
# A hit holds positions of 29 bits, and a text has margins.
_LONGEST_TEXT = (1 << 29) - 1024


@dataclass(frozen=True)
class Tile:
    target: Span
    query: Span


TileResults = Iterable[tuple[Tile, Table, Report]]


def cut(sequences: Sequences, size: int, strands: int = 1) -> list[Span]:
    """Equal spans of the letter store, at most `size` apart. One that cuts a record runs on into the next."""
    overlap = min(max(size // 2, _LEAST_OVERLAP), _MOST_OVERLAP)
    for count in itertools.count(-(-sequences.size // size)):
        edges = np.arange(count + 1) * sequences.size // max(count, 1)
        records = np.searchsorted(sequences.offsets, edges)
        # In a text, each strand of each record is followed by a separator.
        if (
            strands * (np.diff(edges + records).max(initial=0) + 2 * overlap) <= _LONGEST_TEXT
            or count > MOST_TILES
        ):
            break
    ends = np.minimum(edges[1:] + overlap, sequences.offsets[records[1:]])
    return list(zip(edges[:-1].tolist(), ends.tolist(), strict=True))


class Tiling:
    """`sizes` are the most bases of the target and of the query in a tile."""

    def __init__(self, target: Sequences, query: Sequences, sizes: tuple[int, int], mirrored: bool) -> None:
        self.target, self.query, self.mirrored = target, query, mirrored
        self.target_spans, self.query_spans = cut(target, sizes[0]), cut(query, sizes[1], strands=2)
        if (count := len(self.target_spans) * len(self.query_spans)) > MOST_TILES:
            raise LimitError(
                f"the search would take {count:,} tiles, and the limit is {MOST_TILES:,}; make them larger"
            )

    def row(self, query_span: Span) -> list[Tile]:
        return [Tile(span, query_span) for span in self.target_spans if self._needs(span, query_span)]

    def tiles(self) -> list[Tile]:
        """Those of one target span come together, so that it is indexed once."""
        return [
            Tile(span, other)
            for span in self.target_spans
            for other in self.query_spans
            if self._needs(span, other)
        ]

    def _needs(self, target_span: Span, query_span: Span) -> bool:
        return not self.mirrored or target_span[0] < query_span[1]

    def in_overlap(self, table: Table) -> NDArray[np.bool_]:
        """Which alignments touch a stretch of either input that two tiles hold."""
        forward = table.forward_query(self.query)
        on_target = table.column("target_start"), table.column("target_end")
        return _touches(self.target, self.target_spans, table.column("target_record"), *on_target) | _touches(
            self.query, self.query_spans, table.column("query_record"), *forward
        )


def _touches(
    sequences: Sequences,
    spans: list[Span],
    records: NDArray[np.int64],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
) -> NDArray[np.bool_]:
    origins = record_origins(sequences, records)
    span_starts, span_ends = np.array(spans).T
    touched = np.searchsorted(span_starts, origins + ends) - np.searchsorted(
        span_ends, origins + starts, "right"
    )
    return touched > 1
