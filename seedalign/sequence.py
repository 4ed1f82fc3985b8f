"""Named DNA sequences, held end to end in one store."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from seedalign.pickling import Picklable

COMPLEMENTS = bytes.maketrans(b"ACGTRYKMBVDHacgtrykmbvdh", b"TGCAYRMKVBHDtgcayrmkvbhd")


def reverse_complement(letters: bytes) -> bytes:
    """Letter case is kept."""
    return letters.translate(COMPLEMENTS)[::-1]


class LetterStore(Protocol):
    """Letters that can be sliced: `bytes`, or a file too large to hold. Safe to share between threads."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> bytes: ...


@dataclass(frozen=True, eq=False)
class Sequences(Picklable):
    """The records of one input. Letters are ACGT and IUPAC codes; lower case is the mask.

    Record i is `lengths[i]` long. The part of it that was read starts at base `starts[i]` (0, unless a
    region was asked for) and is `letters[offsets[i]:offsets[i + 1]]`. `source` names the input in messages.
    """

    source: str
    names: Sequence[str]
    lengths: NDArray[np.int64]
    starts: NDArray[np.int64]
    offsets: NDArray[np.int64]
    letters: LetterStore
    # The arguments with which another machine reads the same; None unless it all came from regular files.
    _reading: Mapping[str, Any] | None = field(default=None, kw_only=True, repr=False)

    @classmethod
    def from_records(cls, records: Iterable[tuple[str, bytes]], *, source: str = "sequences") -> "Sequences":
        """Whole records whose letters are already known to be valid."""
        pairs = list(records)
        lengths = np.array([len(letters) for _, letters in pairs], np.int64)
        offsets = np.concatenate((np.zeros(1, np.int64), np.cumsum(lengths)))
        joined = b"".join(letters for _, letters in pairs)
        return cls(source, [name for name, _ in pairs], lengths, np.zeros_like(lengths), offsets, joined)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def size(self) -> int:
        """Bases held, over all records."""
        return int(self.offsets[-1])

    @property
    def ends(self) -> NDArray[np.int64]:
        """Where the held part of each record ends."""
        return self.starts + np.diff(self.offsets)

    def fetch(self, record: int, start: int, end: int) -> bytes:
        """Forward-strand letters of [start, end), in whole-record coordinates, within the part held."""
        origin = int(self.offsets[record] - self.starts[record])
        return self.letters[origin + start : origin + end]


def record_origins(
    sequences: Sequences, records: NDArray[np.int64] | slice = slice(None)
) -> NDArray[np.int64]:
    """Where base 0 of each of these records would lie in the letter store, if it had been read."""
    return sequences.offsets[:-1][records] - sequences.starts[records]
