import numpy as np
from numpy.typing import NDArray

class SpanReader:
    """`store` is bytes, or has a length and a `fileno`."""

    def __init__(self, store: object) -> None: ...
    def join(
        self,
        starts: NDArray[np.int64],
        lengths: NDArray[np.int64],
        reverse: NDArray[np.int64],
        complements: bytes,
    ) -> bytes:
        """The spans end to end. Those marked in `reverse` are turned round and put through the table."""

    def unknown_runs(
        self, starts: NDArray[np.int64], ends: NDArray[np.int64], least: int
    ) -> list[tuple[int, int]]:
        """Within the spans, runs of `least` or more letters other than ACGT, some in overlapping parts."""
