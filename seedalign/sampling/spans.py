"""Parts of genomes: spans, pairs of spans such as synteny blocks, and excerpts that can be searched."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from seedalign.errors import InputError
from seedalign.formats.intervals import Interval, read_bedpe
from seedalign.formats.streams import FilePath, source_name
from seedalign.sampling.samples import Numbers, running_totals
from seedalign.sequence import LetterStore, Sequences, record_origins


class RecordSpan(NamedTuple):
    """A record's number, and whole-record coordinates on its forward strand."""

    record: int
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


class SpanPair(NamedTuple):
    """Two spans that are held to be homologous. `strand` is "+", "-", or "." for either."""

    target: RecordSpan
    query: RecordSpan
    strand: str = "."
    label: str = ""


class RecordFinder:
    """Finds records by name. The records of an excerpt may share one, and differ in the part held."""

    def __init__(self, sequences: Sequences) -> None:
        self._starts, self._ends = sequences.starts.tolist(), sequences.ends.tolist()
        self.numbers: dict[str, list[int]] = {}
        for number, name in enumerate(sequences.names):
            self.numbers.setdefault(name, []).append(number)

    def holding(self, name: str, place: int) -> int:
        return next(
            record for record in self.numbers[name] if self._starts[record] <= place < self._ends[record]
        )

    def clip(self, record: int, start: int, end: int) -> RecordSpan:
        """As much of the span as is held, which may be nothing."""
        start = min(max(start, self._starts[record]), self._ends[record])
        return RecordSpan(record, start, max(start, min(end, self._ends[record])))


def read_blocks(path: FilePath, target: Sequences, query: Sequences) -> list[SpanPair]:
    """The synteny blocks of a BEDPE file, cut to the parts that were read. Each must fit its records."""
    source = source_name(path)
    target_records, query_records = RecordFinder(target), RecordFinder(query)

    def span(interval: Interval, sequences: Sequences, records: RecordFinder, place: str) -> RecordSpan:
        if interval.name not in records.numbers:
            cause = f"{sequences.source} has no sequence {interval.name!r}"
            raise InputError(source, f"{cause}; it has names like {sequences.names[0]!r}", place)
        record = records.numbers[interval.name][0]
        if interval.end > (length := int(sequences.lengths[record])):
            cause = (
                f"it ends at {interval.end:,}, but {interval.name} of {sequences.source} has {length:,} bases"
            )
            raise InputError(source, f"{cause}; are they of one assembly?", place)
        return records.clip(record, interval.start, interval.end)

    span_pairs = []
    for number, (first, second, label) in enumerate(read_bedpe(path), 1):
        place = f"block {label or number}"
        spans = span(first, target, target_records, place), span(second, query, query_records, place)
        strand = (
            "." if second.strand == "." else "-" if (first.strand == "-") != (second.strand == "-") else "+"
        )
        if spans[0].size and spans[1].size:
            span_pairs.append(SpanPair(*spans, strand, label or str(number)))
    if not span_pairs:
        raise InputError(source, "it holds no block with bases in both inputs")
    return span_pairs


def merged(spans: Iterable[RecordSpan]) -> list[RecordSpan]:
    """The union, as disjoint spans in order."""
    union: list[RecordSpan] = []
    for span in sorted(spans):
        if union and union[-1].record == span.record and span.start <= union[-1].end:
            union[-1] = union[-1]._replace(end=max(span.end, union[-1].end))
        elif span.size:
            union.append(span)
    return union


def pieces(sequences: Sequences, size: int) -> list[RecordSpan]:
    """Everything that is held, in spans of at most this size."""
    bounds = zip(sequences.starts.tolist(), sequences.ends.tolist(), strict=True)
    return [
        RecordSpan(record, start, min(start + size, last))
        for record, (first, last) in enumerate(bounds)
        for start in range(first, last, size)
    ]


def excerpt(sequences: Sequences, spans: Sequence[RecordSpan]) -> Sequences:
    """A record for each span, under its record's name and coordinates. No letters are copied."""
    records, starts, ends = np.array(spans, np.int64).reshape(-1, 3).T
    offsets = running_totals(ends - starts)
    origins = record_origins(sequences, records) + starts
    names = [sequences.names[record] for record in records.tolist()]
    letters = _Joined(sequences.letters, origins, offsets)
    return Sequences(sequences.source, names, sequences.lengths[records], starts, offsets, letters)


class _Joined:
    """Parts of a store, end to end: part i starts at `origins[i]` there, and at `offsets[i]` here."""

    def __init__(self, letters: LetterStore, origins: Numbers, offsets: Numbers) -> None:
        self._letters, self._origins, self._offsets = letters, origins, offsets

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def __getitem__(self, span: slice, /) -> bytes:
        start, end, _ = span.indices(len(self))
        part, found = int(self._offsets.searchsorted(start, "right")) - 1, []
        while start < end:
            stop = min(end, int(self._offsets[part + 1]))
            shift = int(self._origins[part] - self._offsets[part])
            found.append(self._letters[start + shift : stop + shift])
            start, part = stop, part + 1
        return b"".join(found)
