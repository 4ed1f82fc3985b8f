"""DNA as the samplers see it: base codes with everything to leave out marked, and reading frames."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.results.table import ranges
from seedalign.checks import one_of
from seedalign.errors import InputError, OptionError
from seedalign.formats.intervals import Interval, read_exons
from seedalign.formats.streams import FilePath, source_name
from seedalign.sampling.samples import NO_FRAME, Codes, Numbers, Sample, running_totals
from seedalign.sequence import Sequences

# The code of a masked or unknown base, of a gap, and of DNA of the kind that is not wanted.
UNUSABLE = 4
# A base's frame is its codon position, plus this if its gene runs against the track.
BACKWARD = 3

Dna = Literal["all", "coding", "noncoding"]
Frames = NDArray[np.int8]

_CODES = np.full(256, UNUSABLE, np.uint8)
_CODES[list(b"ACGT")] = range(4)


def encode(letters: bytes) -> Codes:
    return _CODES[np.frombuffer(letters, np.uint8)]


def advance(frames: NDArray[np.integer], steps: Numbers | int) -> Numbers:
    """The frames that many bases further along the track."""
    moved = np.where(frames < BACKWARD, (frames + steps) % 3, BACKWARD + (frames - steps) % 3)
    return np.where(frames == NO_FRAME, NO_FRAME, moved).astype(np.int64)


class Track(NamedTuple):
    codes: Codes
    frames: Frames

    @classmethod
    def of(cls, letters: bytes) -> "Track":
        return cls(encode(letters), np.full(len(letters), NO_FRAME, np.int8))

    @classmethod
    def join(cls, tracks: Iterable["Track"]) -> "Track":
        """End to end, each followed by an unusable place so that no sample crosses two."""
        spacer = cls.of(b"N")
        codes, frames = zip(*(part for track in tracks for part in (track, spacer)), strict=True)
        return cls(np.concatenate(codes), np.concatenate(frames))

    @property
    def usable(self) -> int:
        return int(np.count_nonzero(self.codes != UNUSABLE))

    def reverse_complement(self) -> "Track":
        codes, frames = self.codes[::-1], self.frames[::-1]
        return Track(
            np.where(codes == UNUSABLE, codes, codes ^ 3),
            np.where(frames == NO_FRAME, frames, (frames + BACKWARD) % (2 * BACKWARD)),
        )


class SegmentPairs(NamedTuple):
    """Gapless alignments of two tracks, each with the frame of its first column."""

    target_starts: Numbers
    query_starts: Numbers
    lengths: Numbers
    frames: Numbers

    @classmethod
    def unframed(cls, target_starts: Numbers, query_starts: Numbers, lengths: Numbers) -> "SegmentPairs":
        return cls(target_starts, query_starts, lengths, np.full(len(lengths), NO_FRAME))

    @classmethod
    def join(cls, parts: Sequence["SegmentPairs"]) -> "SegmentPairs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def select(self, chosen: NDArray[np.bool_] | Numbers) -> "SegmentPairs":
        return SegmentPairs(*(column[chosen] for column in self))


@dataclass(frozen=True, eq=False)
class TrackPair:
    """Two tracks to compare, as they stand: a query on the minus strand has been turned round.

    Neighbouring pairs overlap, so a segment belongs to the one whose `owned` places hold its target start.
    """

    target: Track
    query: Track
    owned: range = range(1 << 62)

    def cut(self, segments: SegmentPairs) -> Sample:
        """The columns of the segments that this pair owns. Coding ones are turned to run along the gene."""
        starts = segments.target_starts
        target_starts, query_starts, lengths, frames = segments.select(
            (starts >= self.owned.start) & (starts < self.owned.stop)
        )
        backward = np.repeat(frames >= BACKWARD, lengths)
        steps = ranges(np.zeros_like(lengths), lengths)
        steps = np.where(backward, np.repeat(lengths - 1, lengths) - steps, steps)
        target = self.target.codes[np.repeat(target_starts, lengths) + steps]
        pairs = target << 2 | self.query.codes[np.repeat(query_starts, lengths) + steps]
        return Sample(
            np.where(backward, pairs ^ 15, pairs).astype(np.uint8),
            running_totals(lengths),
            np.where(frames >= BACKWARD, advance(frames, lengths - 1) - BACKWARD, frames),
        )


class Annotation:
    """Coding exons, which keep either the DNA in them (`coding`) or the DNA outside them."""

    def __init__(self, exons: Iterable[Interval], *, coding: bool, source: str = "exons") -> None:
        self.coding = coding
        self.source = source
        rows: dict[str, list[tuple[int, int, int]]] = {}
        for exon in exons:
            rows.setdefault(exon.name, []).append((exon.start, exon.end, _first_frame(exon)))
        if not rows:
            raise InputError(source, "it holds no exons")
        self._exons = {name: np.unique(np.array(found, np.int64), axis=0) for name, found in rows.items()}

    def check_fit(self, names: Sequence[str], lengths: Iterable[int], source: str) -> None:
        """Refuse exons that name none of these records, or pass the end of one. Length 0 means unknown."""
        if self._exons.keys().isdisjoint(names):
            example = next(iter(self._exons))
            cause = f"no exon is on a sequence of {source}: it has names like {example!r}, not {names[0]!r}"
            raise InputError(self.source, cause)
        for name, length in zip(names, lengths, strict=True):
            if name in self._exons and 0 < length < (end := int(self._exons[name][:, 1].max())):
                cause = f"an exon ends at {end:,}, but {name} of {source} has {length:,} bases"
                raise InputError(self.source, f"{cause}; are they of one assembly?")

    def overlapping(self, name: str, start: int, end: int) -> Numbers:
        """The start, end and first frame of each exon that touches this range."""
        exons = self._exons.get(name, np.empty((0, 3), np.int64))
        found: Numbers = exons[(exons[:, 0] < end) & (exons[:, 1] > start)]
        return found

    def track(self, name: str, start: int, letters: bytes) -> Track:
        """The track of forward-strand letters that begin at `start` of the named record."""
        track, end = Track.of(letters), start + len(letters)
        inside = np.zeros(len(letters), np.bool_)
        for first, last, frame in self.overlapping(name, start, end).tolist():
            places = np.arange(max(first, start), min(last, end))
            inside[places - start] = True
            if self.coding:
                track.frames[places - start] = advance(np.array(frame), places - first)
        track.codes[inside != self.coding] = UNUSABLE
        return track


def check_dna(dna: str, annotated: bool) -> None:
    """Only exons can tell one kind of DNA from the other, and that is all that they are for."""
    one_of("dna", dna, get_args(Dna))
    if annotated and dna == "all":
        raise OptionError("with exons, say which DNA to keep: dna must be coding or noncoding")
    if not annotated and dna != "all":
        raise OptionError(f"{dna} DNA is known by its exons; give those of the target or the query")


def read_annotation(path: FilePath | None, dna: Dna) -> Annotation | None:
    if path is None:
        return None
    return Annotation(read_exons(path, coding=True), coding=dna == "coding", source=source_name(path))


def _first_frame(exon: Interval) -> int:
    if exon.phase is None or exon.strand == ".":
        return NO_FRAME
    # The phase counts the bases before the first whole codon, from the end at which the gene enters.
    if exon.strand == "+":
        return -exon.phase % 3
    return BACKWARD + (exon.end - exon.start - 1 - exon.phase) % 3


def annotated_track(annotation: Annotation | None, name: str, start: int, letters: bytes) -> Track:
    return annotation.track(name, start, letters) if annotation else Track.of(letters)


@dataclass(frozen=True, eq=False)
class Genome:
    """Sequences, and the annotation that says which of their DNA to use."""

    sequences: Sequences
    annotation: Annotation | None = None

    def __post_init__(self) -> None:
        if self.annotation:
            held = self.sequences
            self.annotation.check_fit(held.names, held.lengths.tolist(), held.source)

    def track(self, record: int, start: int, end: int) -> Track:
        letters = self.sequences.fetch(record, start, end)
        return annotated_track(self.annotation, self.sequences.names[record], start, letters)
