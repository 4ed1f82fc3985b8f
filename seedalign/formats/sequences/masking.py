"""Masks that are added after reading, a piece at a time."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator

import numpy as np

from seedalign.errors import logger
from seedalign.formats.intervals import describes_record, read_intervals
from seedalign.formats.sequences.spans import Spans
from seedalign.formats.spill import Spool
from seedalign.formats.streams import CHUNK, FilePath, source_name
from seedalign.sequence import Sequences, record_origins

# DUST looks at windows of 64 bases, so a piece with this much on each side is masked as if it were whole.
_DUST_MARGIN = 256
_DUST_PIECE = 1 << 16
_DUST_SHORTEST = 4


def edit(letters: Spool, change: Callable[[bytearray, int], None]) -> None:
    """Call `change(piece, position)` on every piece, and keep the result."""
    for position in range(0, len(letters), CHUNK):
        piece = bytearray(letters[position : position + CHUNK])
        change(piece, position)
        letters.replace(position, piece)


def remove_mask(letters: Spool) -> None:
    def to_upper(piece: bytearray, _position: int) -> None:
        piece[:] = piece.upper()

    edit(letters, to_upper)


def mask_intervals(letters: Spool, layout: Sequences, path: FilePath) -> None:
    """Put the intervals of a BED, GFF, GTF or RepeatMasker file in lower case."""
    columns = (layout.starts, layout.ends, record_origins(layout), layout.lengths)
    records = dict(zip(layout.names, np.column_stack(columns).tolist(), strict=True))
    # A BED file names a record by its first word, even when the whole header is its name here.
    for name in layout.names:
        records.setdefault(name.split()[0], records[name])
    starts, ends = array("q"), array("q")
    stranger = None
    known = outside = 0
    for interval in read_intervals(path):
        if interval.name not in records:
            stranger = interval.name
            continue
        start, end, origin, length = records[interval.name]
        outside += interval.end > length
        if describes_record(interval, length):
            continue
        known += 1
        starts.append(origin + min(max(interval.start, start), end))
        ends.append(origin + max(min(interval.end, end), start))
    if not known:
        cause = (
            f"it has names such as {stranger}, not {layout.names[0]}"
            if stranger
            else "it has no rows of features"
        )
        logger.warning("%s masks nothing in %s: %s", source_name(path), layout.source, cause)
    if outside:
        message = "%s: %d intervals pass the end of their record in %s; is it for another assembly?"
        logger.warning(message, source_name(path), outside, layout.source)
    edit(letters, Spans(starts, ends).mark)


def mask_low_complexity(letters: Spool, layout: Sequences) -> None:
    """Symmetric DUST (Morgulis et al. 2006), with a window of 64 and a threshold of 20."""
    from pydustmasker import DustMasker

    for first, start, end, last in _dust_pieces(layout):
        context = letters[first:last]
        piece = bytearray(context[start - first : end - first])
        # The library's coordinates drift after an N, so it is given each run of bases alone.
        found = [
            (first + offset + left, first + offset + min(right, len(run)))
            for offset, run in _runs_of_bases(context)
            for left, right in DustMasker(run).intervals
        ]
        if found:
            Spans(*zip(*found, strict=True)).mark(piece, start)
            letters.replace(start, piece)


def _runs_of_bases(letters: bytes) -> Iterator[tuple[int, str]]:
    for run in re.finditer(f"[ACGT]{{{_DUST_SHORTEST},}}", letters.decode().upper()):
        yield run.start(), run[0]


def _dust_pieces(layout: Sequences) -> Iterator[tuple[int, int, int, int]]:
    """The start of the margin, the piece's start and end, and the end of the margin."""
    for first, last in itertools.pairwise(layout.offsets.tolist()):
        for start in range(first, last, _DUST_PIECE):
            end = min(start + _DUST_PIECE, last)
            yield max(first, start - _DUST_MARGIN), start, end, min(last, end + _DUST_MARGIN)
