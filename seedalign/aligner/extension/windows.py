"""Finding HSPs with a light seed in windows: small rectangles of target and query.

A window's thresholds follow its area, so that each has the same small chance of a false alignment.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.extension import HSP, Xdrop
from seedalign._kernels.seeding import Hasher
from seedalign.aligner.evalues.statistics import GC_STEP, KarlinAltschul, nearest_parameters
from seedalign.aligner.options import MOST_SCORE
from seedalign.aligner.part import split
from seedalign.aligner.seeding.hashing import make_hasher
from seedalign.errors import OptionError
from seedalign.parallel import map_threads
from seedalign.scoring import Scoring
from seedalign.seeds import Seed

# A gap in an alignment may split its score between several HSPs.
_HSP_SHARE = 0.62
# A query position meets no more of a word's occurrences, which bounds the work in a tandem repeat.
_MOST_MATCHES = 32
_MOST_SLOT_BITS = 22
_TASK_AREA = 4e9


def window_chance(scoring: Scoring, gc: float) -> KarlinAltschul:
    """The statistics at this percentage of GC, or at an even one if that asks for higher scores."""
    contents = (50, GC_STEP * round(gc / GC_STEP))
    try:
        choices = [nearest_parameters(scoring, True, content)[0] for content in contents]
    except OptionError:
        choices = [nearest_parameters(scoring, False, content)[0] for content in contents]
    return min(choices, key=lambda chance: chance.lambda_)


def with_thresholds(boxes: NDArray[np.int64], chance: KarlinAltschul, evalue: float) -> NDArray[np.int64]:
    """Each box, followed by the score that an HSP needs there and the one that an alignment needs."""
    needed = np.ceil(np.log(chance.k * _areas(boxes) / evalue) / chance.lambda_).clip(1, MOST_SCORE)
    return np.column_stack((boxes, np.ceil(_HSP_SHARE * needed), needed)).astype(np.int64)


def hsps_in_windows(
    xdrop: Xdrop, seed: Seed, windows: NDArray[np.int64], threads: int = 1
) -> NDArray[np.void]:
    """The windows are rows from `with_thresholds`, in text positions."""
    hasher = _hasher(seed)
    task_count = 1 if threads == 1 else 4 + float(_areas(windows).sum()) / _TASK_AREA
    tasks = split(0, len(windows), max(1, int(len(windows) / task_count)))
    found = map_threads(
        lambda task: xdrop.search_windows(hasher, windows[slice(*task)], _MOST_MATCHES), tasks, threads
    )
    return np.concatenate([np.empty(0, HSP), *found])


@lru_cache
def _hasher(seed: Seed) -> Hasher:
    return make_hasher(seed, _MOST_SLOT_BITS, 0)


def _areas(boxes: NDArray[np.int64]) -> NDArray[np.int64]:
    return (boxes[:, 1] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 2])
