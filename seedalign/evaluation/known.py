"""Which of a set of known alignments the seeds hit: sensitivity as it is observed."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from seedalign._kernels.sensitivity import BLOCK_LANES, BLOCK_WORDS
from seedalign.aligner.results.table import ranges
from seedalign.alignment import Alignment
from seedalign.models.columns import Columns
from seedalign.sampling.aligned import aligned_tracks, gapless_segments
from seedalign.sampling.samples import Flags, Numbers, Sample
from seedalign.sampling.tracks import Annotation
from seedalign.scoring import HOXD70, Scoring
from seedalign.seeds import MAX_SPAN, Seed
from seedalign.sensitivity.monte_carlo import find_hits
from seedalign.sensitivity.rules import Words, compile_seeds

# The kernel takes alignments of one length. Longer ones are cut into lanes that overlap by a seed's span.
_LANE = 3 * MAX_SPAN
_STEP = _LANE - MAX_SPAN + 1
_BATCH_COLUMNS = 1 << 23


class KnownAlignments:
    """Gapless fragment i is part of alignment `owners[i]`, or by default an alignment of its own."""

    def __init__(self, fragments: Sample, owners: Numbers | None = None) -> None:
        owners = np.arange(len(fragments)) if owners is None else owners
        self._count = int(owners.max(initial=-1)) + 1
        lanes = 1 + np.maximum(0, -((_LANE - fragments.lengths) // _STEP))
        sources = np.repeat(np.arange(len(fragments)), lanes)
        starts = _STEP * ranges(np.zeros_like(lanes), lanes)
        self._lanes = fragments.parts(sources, starts, np.minimum(_LANE, fragments.lengths[sources] - starts))
        self._owners = owners[sources]
        self._packed: dict[Columns, Words] = {}

    def __len__(self) -> int:
        return self._count

    def hit_by(self, seeds: Sequence[Seed], scoring: Scoring = HOXD70) -> Flags:
        """For each alignment, whether a seed hits it within one fragment."""
        hit = np.zeros(self._count, np.bool_)
        if self._count:
            shapes, rules = compile_seeds(seeds, scoring)
            if rules.columns not in self._packed:
                self._packed[rules.columns] = self._pack(rules.columns)
            bits = find_hits(self._packed[rules.columns], shapes, rules).astype("<u8").view(np.uint8)
            hit[self._owners[np.unpackbits(bits, count=len(self._owners), bitorder="little") > 0]] = True
        return hit

    def _pack(self, columns: Columns) -> Words:
        """The layout of csrc/automata/sample.h."""
        blocks = -(-len(self._lanes) // BLOCK_LANES)
        classes = np.full(blocks * BLOCK_LANES * _LANE, len(columns), np.uint8)
        classes[ranges(_LANE * np.arange(len(self._lanes)), self._lanes.lengths)] = self._lanes.classes(
            columns
        )
        by_column = np.ascontiguousarray(classes.reshape(blocks, BLOCK_LANES, _LANE).transpose(0, 2, 1))
        planes = [
            np.packbits(by_column >> plane & 1, axis=2, bitorder="little")
            for plane in range(len(columns).bit_length())
        ]
        return np.stack(planes, axis=2).view("<u8").astype(np.uint64).reshape(blocks, _LANE, -1, BLOCK_WORDS)


def batches_of(
    alignments: Iterable[Alignment], target_annotation: Annotation | None, query_annotation: Annotation | None
) -> Iterator[KnownAlignments]:
    """The gapless, unmasked parts in DNA of the annotations' kind. An alignment with none is left out."""
    samples: list[Sample] = []
    columns = 0
    for alignment in alignments:
        [block] = aligned_tracks(
            [alignment], target_annotation=target_annotation, query_annotation=query_annotation
        )
        if len(sample := block.cut(gapless_segments(block))):
            samples.append(sample)
            columns += len(sample.pairs) + _LANE * len(sample)
        if columns >= _BATCH_COLUMNS:
            yield _joined(samples)
            samples, columns = [], 0
    if samples:
        yield _joined(samples)


def _joined(samples: Sequence[Sample]) -> KnownAlignments:
    return KnownAlignments(Sample.join(samples), np.repeat(np.arange(len(samples)), list(map(len, samples))))
