"""Working on Dask workers: on the tiles of a search, or on any other units of work on two genomes."""

import itertools
import pickle
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from seedalign.aligner.options import SearchOptions
from seedalign.aligner.part import Span, with_context
from seedalign.aligner.pipeline import Pipeline
from seedalign.aligner.report import Report
from seedalign.aligner.resources import Resources, backend_name
from seedalign.aligner.results.table import Table
from seedalign.aligner.target import IndexedTarget
from seedalign.aligner.tiling.store import digest
from seedalign.aligner.tiling.tiles import Tile, TileResults
from seedalign.aligner.tiling.workers import Workers, connect
from seedalign.errors import InputError, SeedalignError
from seedalign.formats.sequences import read_sequences
from seedalign.sequence import Sequences

Result = TypeVar("Result")
# It must pickle: a function of a module, or a `partial` of one.
Work = Callable[[Sequences, Sequences, Resources], Result]

_POLL_SECONDS = 1
# Tasks sent ahead for each worker thread. More would only hold memory.
_TASKS_AHEAD = 3
# What a worker process has read, by digest. Two inputs are all that one search needs.
_read_inputs: dict[str, Sequences] = {}
_reading = threading.Lock()


@dataclass(frozen=True)
class _SharedFile:
    """An input that a worker reads for itself, once."""

    reading: Mapping[str, Any]
    digest: str

    def read(self, resources: Resources) -> Sequences:
        with _reading:
            sequences = _read_inputs.pop(self.digest, None)
            if sequences is None:
                sequences = read_sequences(**self.reading, memory=resources.letter_memory)
                if digest(sequences) != self.digest:
                    raise InputError(
                        sequences.source, "a worker reads other sequences here than the search did"
                    )
            _read_inputs[self.digest] = sequences
            for key in list(_read_inputs)[:-2]:
                del _read_inputs[key]
            return sequences


@dataclass(frozen=True)
class _Excerpt:
    """The one span of a letter store that a tile needs, for an input with no file to share."""

    start: int
    letters: bytes

    def __len__(self) -> int:
        return self.start + len(self.letters)

    def __getitem__(self, span: slice, /) -> bytes:
        return self.letters[span.start - self.start : span.stop - self.start]


@dataclass(frozen=True)
class _Task:
    inputs: tuple[_SharedFile | Sequences, ...]
    resources: Resources
    work: Work[Any]


@dataclass(frozen=True)
class _Call:
    """Unpickling this does the task.

    Dask itself is given only `pickle.loads` and bytes. A task that it could not unpickle would end a worker
    without seedalign as soon as it joined, before it could be checked, and the search would wait for ever.
    """

    task: _Task

    def __reduce__(self) -> tuple[Any, ...]:
        return _do, (self.task,)


def _do(task: _Task) -> Any:
    # Dask runs a task on each of a worker's threads, and its processor may differ from ours.
    resources = replace(task.resources, threads=1, backend=backend_name())
    target, query = (item if isinstance(item, Sequences) else item.read(resources) for item in task.inputs)
    return task.work(target, query, resources)


def _search_tile(
    tile: Tile,
    options: SearchOptions,
    mirrored: bool,
    target: Sequences,
    query: Sequences,
    resources: Resources,
) -> tuple[Tile, Table, Report]:
    indexed = IndexedTarget(target, options, resources)
    pipeline = Pipeline(target=indexed, query=query, options=options, resources=resources, mirrored=mirrored)
    return tile, *pipeline.search(tile)


def search_on_cluster(cluster: Any, pipeline: Pipeline, tiles: list[Tile]) -> TileResults:
    """`cluster` is "local", a scheduler's address, or a Dask client, which stays open."""
    if not tiles:
        return
    inputs, resources = (pipeline.target.sequences, pipeline.query), pipeline.resources
    files = [None if held._reading is None else _SharedFile(held._reading, digest(held)) for held in inputs]

    def task_of(tile: Tile) -> _Task:
        sides = zip(files, inputs, (tile.target, tile.query), strict=True)
        sources = tuple(file or _excerpt(held, span) for file, held, span in sides)
        return _Task(sources, resources, partial(_search_tile, tile, pipeline.options, pipeline.mirrored))

    longest_side = max(end - start for tile in tiles for start, end in (tile.target, tile.query))
    with connect(cluster, min(resources.processes(longest_side), len(tiles))) as workers:
        yield from _run_tasks(workers, map(task_of, tiles))


def work_on_cluster(
    cluster: Any,
    works: Iterable[Work[Result]],
    *,
    inputs: tuple[Sequences, Sequences],
    resources: Resources,
    local_workers: int,
) -> Iterator[Result]:
    """The results, as they come. Each work may read anywhere in the inputs, so they must be shared."""
    files = tuple(_SharedFile(held._reading or {}, digest(held)) for held in inputs)
    with connect(cluster, local_workers) as workers:
        yield from _run_tasks(workers, (_Task(files, resources, work) for work in works))


def _excerpt(sequences: Sequences, span: Span) -> Sequences:
    start, end = with_context(sequences, span)
    return replace(sequences, names=(), letters=_Excerpt(start, sequences.letters[start:end]))


def _run_tasks(workers: Workers, tasks: Iterator[_Task]) -> Iterator[Any]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    running: set[Any] = set()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        while True:
            room = _TASKS_AHEAD * max(1, workers.threads()) - len(running)
            for task in itertools.islice(tasks, max(0, room)):
                future = workers.client.submit(pickle.loads, pickle.dumps(_Call(task)), pure=False)
                future.add_done_callback(finished.put)
                running.add(future)
            if not running:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            running.remove(future)
            workers.threads()  # The result may come from a worker that is not checked yet.
            yield future.result()
    except KilledWorker:
        raise SeedalignError(
            "one task killed several workers; give them more memory, or lower --memory"
        ) from None
    except (CancelledError, OSError) as error:
        raise SeedalignError(f"the cluster stopped answering: {error}") from None
    finally:
        for future in running:
            future.release()
