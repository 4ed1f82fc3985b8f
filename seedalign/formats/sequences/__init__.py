"""Reading sequences from any source into one store."""

import dataclasses
import os
from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar

from seedalign.checks import whole_number
from seedalign.errors import InputError
from seedalign.formats.sequences.reader import Reader
from seedalign.formats.spill import DEFAULT_MEMORY, Spool
from seedalign.formats.streams import FilePath, source_name
from seedalign.parallel import in_background
from seedalign.sequence import Sequences

if TYPE_CHECKING:
    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

SequencesLike: TypeAlias = (
    "FilePath | bytes | IO[bytes] | IO[str] | Seq | MutableSeq | SeqRecord | Iterable[Any] | Sequences"
)
Query = TypeVar("Query")

_LARGE_FILE = 32 << 20


def read_sequences(
    source: SequencesLike,
    *,
    full_names: bool = False,
    region: str | None = None,
    mask: FilePath | None = None,
    dust: bool = False,
    default_name: str = "sequence",
    memory: int = DEFAULT_MEMORY,
) -> Sequences:
    """Read DNA from a path, "-", an open file, text, bytes, Biopython objects or (name, letters) pairs.

    A file is FASTA, FASTQ, GenBank, EMBL, 2bit or bare sequence, compressed or not. `region` keeps a part of
    one record, as in "chr7:1,000,001-2,000,000". `mask` (a BED file) and `dust` add to the lower-case mask.
    `full_names` uses whole headers as names, and `default_name` serves where there is no header and no file
    name. Beyond `memory` bytes, the letters are kept in a temporary file.

    >>> import seedalign
    >>> sequences = seedalign.read_sequences([("first", "GATTACA"), ("second", "ccGG")])
    >>> sequences.fetch(0, 1, 4), sequences.size
    (b'ATT', 11)
    """
    memory = whole_number("memory, in bytes,", memory, 0)
    if isinstance(source, Sequences) and region is None and mask is None and not dust:
        return source
    if mask is not None and os.fspath(mask) != "-" and not os.path.exists(mask):
        raise InputError(source_name(mask), "no such file")
    found = Reader(full_names, region, default_name, memory).read(source)
    letters = found.letters
    assert isinstance(letters, Spool)
    if mask is not None or dust:
        from seedalign.formats.sequences import masking

        if mask is not None:
            masking.mask_intervals(letters, found, mask)
        if dust:
            masking.mask_low_complexity(letters, found)
    reading = None
    if (path := _shared_path(source)) and (mask is None or (mask := _shared_path(mask))):
        reading = {"source": path, "mask": mask, "region": region, "dust": dust, "full_names": full_names}
        reading |= {"default_name": default_name}
    return dataclasses.replace(found, letters=letters.finish(), _reading=reading)


def read_both(
    read_target: Callable[[], Sequences],
    read_query: Callable[[], Query],
    *,
    sources: tuple[object, object],
    threads: int,
) -> tuple[Sequences, Query]:
    """Two large files are read side by side. If both are bad, the error is still the target's."""
    paths = [_shared_path(source) for source in sources]
    if threads > 1 and all(path and os.path.getsize(path) >= _LARGE_FILE for path in paths):
        read_query = in_background(read_query)
    return read_target(), read_query()


def _shared_path(source: object) -> str | None:
    """The absolute path of a file that another process could open and read again."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        return None
    path: str = os.path.abspath(os.fsdecode(source))
    return None if path.startswith(("/dev/fd/", "/dev/stdin", "/proc/")) else path
