"""A set of gapless alignments."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.results.table import ranges
from seedalign.models.columns import MATCH_COLUMNS, Columns, class_of_pairs

Codes = NDArray[np.uint8]
Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]

NO_FRAME = -1


def running_totals(values: NDArray[np.integer] | Flags) -> Numbers:
    """Element i is the sum of the first i values."""
    return np.concatenate((np.zeros(1, np.int64), np.cumsum(values, dtype=np.int64)))


def runs(flags: Flags) -> tuple[Numbers, Numbers]:
    """The starts and lengths of the runs of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


@dataclass(frozen=True, eq=False)
class Sample:
    """Fragment i is `pairs[offsets[i]:offsets[i + 1]]`, where a pair is 4·target base + query base.

    A coding fragment runs along its gene, and `frames[i]` is the codon position (0, 1 or 2) of its first
    column. Any other has NO_FRAME.
    """

    pairs: Codes
    offsets: Numbers
    frames: Numbers

    @classmethod
    def join(cls, parts: Iterable["Sample"]) -> "Sample":
        samples = [cls(np.empty(0, np.uint8), np.zeros(1, np.int64), np.empty(0, np.int64)), *parts]
        return cls(
            np.concatenate([sample.pairs for sample in samples]),
            running_totals(np.concatenate([sample.lengths for sample in samples])),
            np.concatenate([sample.frames for sample in samples]),
        )

    def __len__(self) -> int:
        return len(self.frames)

    @property
    def lengths(self) -> Numbers:
        return np.diff(self.offsets)

    @property
    def matches(self) -> Numbers:
        """The matching columns of each fragment."""
        return np.diff(running_totals(self.classes(MATCH_COLUMNS))[self.offsets])

    @property
    def identity(self) -> float:
        return float(self.classes(MATCH_COLUMNS).mean())

    def classes(self, columns: Columns) -> Codes:
        """The class of every column."""
        return np.array(class_of_pairs(columns), np.uint8)[self.pairs]

    def parts(self, fragments: Numbers, starts: Numbers, lengths: Numbers) -> "Sample":
        """For each of the numbered fragments, the part with that start and length."""
        frames = self.frames[fragments]
        return Sample(
            self.pairs[ranges(self.offsets[fragments] + starts, lengths)],
            running_totals(lengths),
            np.where(frames == NO_FRAME, NO_FRAME, (frames + starts) % 3),
        )

    def select(self, chosen: Flags | Numbers) -> "Sample":
        fragments = np.arange(len(self))[chosen]
        return self.parts(fragments, np.zeros_like(fragments), self.lengths[fragments])

    def windows(self, length: int, identity: tuple[float, float] = (0, 1), *, step: int = 1) -> "Sample":
        """The windows of this length, one every `step` columns, whose identity is in the closed range."""
        counts = np.maximum(0, (self.lengths - length) // step + 1)
        fragments = np.repeat(np.arange(len(self)), counts)
        starts = step * ranges(np.zeros_like(counts), counts)
        totals, places = running_totals(self.classes(MATCH_COLUMNS)), self.offsets[fragments] + starts
        kept = within((totals[places + length] - totals[places]) / length, identity)
        return self.parts(fragments[kept], starts[kept], np.full(kept.sum(), length))

    def whole_codons(self) -> "Sample":
        """The coding fragments, cut to start and end with a codon."""
        starts = -self.frames % 3
        lengths = (self.lengths - starts) // 3 * 3
        fragments = np.flatnonzero((lengths > 0) & (self.frames != NO_FRAME))
        return self.parts(fragments, starts[fragments], lengths[fragments])

    def thinned(self, columns: int, generator: np.random.Generator) -> "Sample":
        """Fragments drawn at random until they hold this many columns."""
        if len(self.pairs) <= columns:
            return self
        order = generator.permutation(len(self))
        return self.select(np.sort(order[: running_totals(self.lengths[order]).searchsorted(columns)]))


def within(identities: NDArray[np.float64], bounds: tuple[float, float]) -> Flags:
    return (identities >= bounds[0] - 1e-9) & (identities <= bounds[1] + 1e-9)
