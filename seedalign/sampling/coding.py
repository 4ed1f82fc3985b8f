"""In-frame samples of coding DNA: from annotation, or from gapless matches of six-frame translations."""

from functools import cache

import numpy as np

from seedalign.aligner.results.table import ranges
from seedalign.sampling.samples import NO_FRAME, Codes, Flags, Numbers, running_totals
from seedalign.sampling.scan import scan
from seedalign.sampling.tracks import BACKWARD, UNUSABLE, SegmentPairs, TrackPair, advance

# Buhler et al. keep TBLASTX matches of this E-value, with stop codons heavily penalised (Appendix B).
DEFAULT_EVALUE = 1e-5

_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
STOP, _NO_CODON = 20, 21
# Gapless BLOSUM62 at the usual amino-acid frequencies, as BLAST has them.
_LAMBDA, _K = 0.3176, 0.134
# Conserved DNA matches as protein in every frame, genes or not. In a gene, one frame leads all the others.
# It must lead by this many BLOSUM62 points, and by more than chance does: the spread times √codons.
_LEAD, _SPREAD = 30, 5


@cache
def _blosum62() -> Numbers:
    from Bio.Align import substitution_matrices

    matrix = substitution_matrices.load("BLOSUM62")  # type: ignore[no-untyped-call]
    return np.array(
        [[matrix[row][column] for column in _AMINO_ACIDS + "*"] for row in _AMINO_ACIDS + "*"], int
    )


@cache
def _genetic_code() -> Codes:
    """Indexed by three base codes."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    code = np.full((UNUSABLE + 1,) * 3, _NO_CODON, np.uint8)
    code[:4, :4, :4] = STOP
    for codon, amino_acid in unambiguous_dna_by_id[1].forward_table.items():
        code[tuple(map("ACGT".index, codon))] = _AMINO_ACIDS.index(amino_acid)
    return code


def translate(codes: Codes, *, backward: bool = False) -> Codes:
    """Element i is the residue of bases i to i + 2, read along the track or against it."""
    first, second, third = (np.append(codes, [UNUSABLE] * 2)[shift:][: len(codes)] for shift in range(3))
    code = _genetic_code()
    if backward:
        complement = [3, 2, 1, 0, UNUSABLE]
        code = code[np.ix_(complement, complement, complement)].T
    residues: Codes = code[first, second, third]
    return residues


def translated_segments(
    tracks: TrackPair, *, evalue: float = DEFAULT_EVALUE, annotated: bool = False, aligned: bool = False
) -> SegmentPairs:
    """Stop-free gapless matches of the translations under BLOSUM62, found with no seed.

    A match is kept if its frame is the annotated one or, where there is none, the best of the six.
    `annotated` says that the tracks hold only exons, and `aligned` that they are aligned rows.
    """
    comparisons = 2 * tracks.target.usable * (1 if aligned else tracks.query.usable)
    threshold = max(1, int(np.ceil(np.log(_K * max(1, comparisons) / evalue) / _LAMBDA)))
    parts = []
    for backward in (False, True):
        target_places, target = _by_frame(translate(tracks.target.codes, backward=backward))
        query_places, query = _by_frame(translate(tracks.query.codes, backward=backward))
        rows, columns, codons = scan(
            target, query, _blosum62()[:STOP, :STOP], threshold, STOP, aligned=aligned
        )
        frames = np.full(len(codons), BACKWARD + 2 if backward else 0)
        parts.append(SegmentPairs(target_places[rows], query_places[columns], 3 * codons, frames))
    found = SegmentPairs.join(parts)
    stated, agreed = _stated_frames(tracks, found.target_starts, found.query_starts)
    frames = np.where(stated == NO_FRAME, _best_frames(tracks, found, annotated), stated)
    return found.select(agreed & (frames == found.frames))


def in_frame(tracks: TrackPair, segments: SegmentPairs) -> SegmentPairs:
    """The parts of segments of exons in which both sides keep one frame.

    Exons whose phase was not given take the frame in which they match best as protein.
    """
    target_places = ranges(segments.target_starts, segments.lengths)
    query_places = ranges(segments.query_starts, segments.lengths)
    stated, agreed = _stated_frames(tracks, target_places, query_places)
    breaks = np.ones(len(stated), np.bool_)
    breaks[1:] = (stated[1:] != advance(stated[:-1], 1)) | (agreed[1:] != agreed[:-1])
    breaks[running_totals(segments.lengths)[:-1]] = True
    starts = np.flatnonzero(breaks)
    lengths = np.diff(starts, append=len(stated))
    parts = SegmentPairs(target_places[starts], query_places[starts], lengths, stated[starts]).select(
        agreed[starts]
    )
    unknown = parts.frames == NO_FRAME
    if unknown.any():
        parts.frames[unknown] = _best_frames(tracks, parts.select(unknown), annotated=True)
    return parts.select(parts.frames != NO_FRAME)


def _by_frame(residues: Codes) -> tuple[Numbers, Codes]:
    """The three frames end to end, and the place of each codon. Each ends with an unfinished codon or two."""
    padded = np.minimum(np.append(residues, [_NO_CODON] * 3), STOP).astype(np.uint8)
    places = np.concatenate([np.arange(frame, len(padded), 3) for frame in range(3)])
    return places, padded[places]


def _stated_frames(tracks: TrackPair, target_places: Numbers, query_places: Numbers) -> tuple[Numbers, Flags]:
    """The frame that either side's annotation gives, and whether the other allows it."""
    target, query = tracks.target.frames[target_places], tracks.query.frames[query_places]
    return np.maximum(target, query).astype(np.int64), (target == query) | (
        np.minimum(target, query) == NO_FRAME
    )


def _best_frames(tracks: TrackPair, segments: SegmentPairs, annotated: bool) -> Numbers:
    """The frame in which each segment scores best as protein, or NO_FRAME if none stands out."""
    lengths = segments.lengths
    target = tracks.target.codes[ranges(segments.target_starts, lengths)]
    query = tracks.query.codes[ranges(segments.query_starts, lengths)]
    owner, steps = np.repeat(np.arange(len(lengths)), lengths), ranges(np.zeros_like(lengths), lengths)
    whole = np.flatnonzero(steps + 3 <= lengths[owner])
    matrix = _blosum62().copy()
    matrix[STOP, STOP] = matrix.min()
    scores = np.zeros((len(lengths), 2 * BACKWARD))
    for backward in (False, True):
        pairs = translate(target, backward=backward)[whole], translate(query, backward=backward)[whole]
        frames = advance(np.array(BACKWARD + 2 if backward else 0), -steps[whole])
        np.add.at(scores, (owner[whole], frames), matrix[pairs])
    ranked = np.sort(scores, axis=1)
    needed = 0 if annotated else np.maximum(_LEAD, _SPREAD * np.sqrt(lengths / 3))
    return np.where(ranked[:, -1] - ranked[:, -2] > needed, scores.argmax(axis=1), NO_FRAME)
