"""Tracks and samples from alignments that already exist."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from seedalign.aligner.results.table import ranges
from seedalign.alignment import Alignment, aligned_blocks, aligned_rows
from seedalign.sampling.coding import STOP, translate
from seedalign.sampling.samples import runs
from seedalign.sampling.tracks import (
    UNUSABLE,
    Annotation,
    SegmentPairs,
    Track,
    TrackPair,
    annotated_track,
    encode,
)
from seedalign.sequence import reverse_complement

_BATCH_COLUMNS = 1 << 20


def aligned_tracks(
    alignments: Iterable[Alignment],
    *,
    target_annotation: Annotation | None = None,
    query_annotation: Annotation | None = None,
    codons: bool = False,
    use_mask: bool = True,
) -> Iterator[TrackPair]:
    """Track pairs whose main diagonal holds the alignments, with one unusable column for each gap.

    With `codons`, both sequences of every alignment start with a whole codon.
    """
    batch: list[tuple[Track, Track]] = []
    columns = 0
    for alignment in alignments:
        if not alignment.target_letters:
            aligned_rows(alignment)  # Raises the error that says what the file lacks.
        target_letters, query_letters = alignment.target_letters, alignment.query_letters
        if not use_mask:
            target_letters, query_letters = target_letters.upper(), query_letters.upper()
        target = annotated_track(
            target_annotation, alignment.target_name, alignment.target_start, target_letters
        )
        minus = alignment.strand == "-"
        forward = reverse_complement(query_letters) if minus else query_letters
        query = annotated_track(query_annotation, alignment.query_name, alignment.query_start, forward)
        query = query.reverse_complement() if minus else query
        if codons:
            target.frames[:] = (alignment.target_start + np.arange(len(target_letters))) % 3
            query.frames[:] = (alignment.query_start + np.arange(len(query_letters))) % 3
        target_starts, query_starts, lengths = np.array(aligned_blocks(alignment), np.int64).T
        ends = np.cumsum(lengths)[:-1]
        rows = []
        for track, starts in ((target, target_starts), (query, query_starts)):
            places = ranges(starts, lengths)
            rows.append(
                Track(
                    np.insert(track.codes[places], ends, UNUSABLE), np.insert(track.frames[places], ends, -1)
                )
            )
        batch.append((rows[0], rows[1]))
        columns += len(rows[0].codes)
        if columns >= _BATCH_COLUMNS:
            yield _joined(batch)
            batch, columns = [], 0
    if batch:
        yield _joined(batch)


def gapless_segments(tracks: TrackPair) -> SegmentPairs:
    """The runs of usable columns in one of `aligned_tracks`."""
    starts, lengths = runs((tracks.target.codes != UNUSABLE) & (tracks.query.codes != UNUSABLE))
    return SegmentPairs.unframed(starts, starts, lengths)


def are_codon_alignments(alignments: Sequence[Alignment]) -> bool:
    """Whether the sequences are open reading frames from their first base on. Other DNA has 5% stops."""
    codons = stops = 0
    for alignment in alignments:
        if alignment.strand == "-":
            return False
        for start, letters in (
            (alignment.target_start, alignment.target_letters),
            (alignment.query_start, alignment.query_letters),
        ):
            residues = translate(encode(letters.upper()))[-start % 3 :: 3][:-1]
            codons += int(np.count_nonzero(residues <= STOP))
            stops += int(np.count_nonzero(residues == STOP))
    return codons >= 200 and stops <= 0.003 * codons


def _joined(rows: Sequence[tuple[Track, Track]]) -> TrackPair:
    return TrackPair(Track.join(target for target, _ in rows), Track.join(query for _, query in rows))
