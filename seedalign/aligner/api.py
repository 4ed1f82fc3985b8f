"""The public face of the search."""

from collections.abc import Iterator, MutableMapping
from dataclasses import asdict, dataclass
from typing import Any

from seedalign.aligner.presets import resolve_options
from seedalign.aligner.resources import Resources
from seedalign.aligner.search import Search
from seedalign.aligner.target import IndexedTarget
from seedalign.aligner.tiling.schedule import Schedule
from seedalign.aligner.unsearchable import warn_of_unsearchable
from seedalign.alignment import Alignment
from seedalign.errors import OptionError
from seedalign.formats.sequences import SequencesLike, read_both, read_sequences
from seedalign.formats.streams import FilePath
from seedalign.sequence import Sequences


@dataclass(frozen=True)
class InputReader:
    """Reads both inputs alike, each into at most `memory` bytes."""

    dust: bool
    full_names: bool
    memory: int

    def target(self, source: SequencesLike, region: str | None, mask: FilePath | None) -> Sequences:
        return read_sequences(source, region=region, mask=mask, default_name="target", **asdict(self))

    def query(
        self, source: "SequencesLike | None", region: str | None, mask: FilePath | None
    ) -> Sequences | None:
        if source is not None:
            return read_sequences(source, region=region, mask=mask, default_name="query", **asdict(self))
        if region is not None or mask is not None:
            raise OptionError("a query of None is the target itself, and takes no region or mask of its own")
        return None

    def both(
        self,
        target: "tuple[SequencesLike, str | None, FilePath | None]",
        query: "tuple[SequencesLike | None, str | None, FilePath | None]",
        threads: int,
    ) -> tuple[Sequences, Sequences | None]:
        """Each side is a source, its region and its mask."""
        return read_both(
            lambda: self.target(*target),
            lambda: self.query(*query),
            sources=(target[0], query[0]),
            threads=threads,
        )


class Aligner:
    """A target that is read and indexed once, and searched many times, from any number of threads.

    The options are those of `search`. A target larger than one tile is indexed again for each query.

    >>> import seedalign
    >>> genome = seedalign.simulate(10_000, repeats=0).target
    >>> aligner = seedalign.Aligner(genome)
    >>> for start in (2000, 7000):
    ...     print([found.target_start for found in aligner.search(genome.fetch(0, start, start + 100))])
    [2000]
    [7000]
    """

    def __init__(
        self,
        target: SequencesLike,
        *,
        preset: str = "default",
        profile: FilePath | None = None,
        target_region: str | None = None,
        target_mask: FilePath | None = None,
        dust: bool = False,
        full_names: bool = False,
        threads: int | None = None,
        backend: str | None = None,
        memory: int | str | None = None,
        tile_size: int | str | None = None,
        **options: Any,
    ) -> None:
        self._resources = Resources.of(threads, backend, memory, tile_size)
        self._options = resolve_options(preset, profile, options)
        self._reader = InputReader(dust, full_names, self._resources.letter_memory)
        sequences = self._reader.target(target, target_region, target_mask)
        self._target = IndexedTarget(sequences, self._options, self._resources)
        self._target.prepare()
        warn_of_unsearchable({"target": sequences}, self._options)

    def search(
        self,
        query: "SequencesLike | None",
        *,
        query_region: str | None = None,
        query_mask: FilePath | None = None,
        work_dir: FilePath | None = None,
        cluster: Any = None,
        stats: MutableMapping[str, Any] | None = None,
    ) -> list[Alignment]:
        """The query's alignments with the target."""
        return list(
            self.stream(
                query,
                query_region=query_region,
                query_mask=query_mask,
                work_dir=work_dir,
                cluster=cluster,
                stats=stats,
            )
        )

    def stream(
        self,
        query: "SequencesLike | None",
        *,
        query_region: str | None = None,
        query_mask: FilePath | None = None,
        work_dir: FilePath | None = None,
        cluster: Any = None,
        stats: MutableMapping[str, Any] | None = None,
    ) -> Iterator[Alignment]:
        """The same alignments one at a time, for when there are too many to hold."""
        sequences = self._reader.query(query, query_region, query_mask)
        work = Search(self._target, sequences, self._options, self._resources)
        yield from _alignments(work, Schedule(work_dir=work_dir, cluster=cluster), stats)


def search(
    target: SequencesLike,
    query: "SequencesLike | None",
    *,
    preset: str = "default",
    profile: FilePath | None = None,
    target_region: str | None = None,
    query_region: str | None = None,
    target_mask: FilePath | None = None,
    query_mask: FilePath | None = None,
    dust: bool = False,
    full_names: bool = False,
    threads: int | None = None,
    backend: str | None = None,
    memory: int | str | None = None,
    tile_size: int | str | None = None,
    work_dir: FilePath | None = None,
    cluster: Any = None,
    stats: MutableMapping[str, Any] | None = None,
    **options: Any,
) -> list[Alignment]:
    """Local alignments, ordered by query record, target record and position on the target.

    An input is a path, DNA as text or bytes, Biopython objects, or what `read_sequences` returns. A query of
    None compares the target with itself, without the trivial alignment or mirror images. The `options`
    change the preset and the profile, and are named as on the command line. `cluster` is "local", a Dask
    scheduler's address or a Dask client. `stats` receives the counts and times that `--stats` writes.

    >>> import seedalign
    >>> gene = "GATTACAGGCTTACGATCCGTAAGCTTGACCATGCAGTCAAGGTC"
    >>> [found] = seedalign.search("NNNNN" + gene, gene)
    >>> found.target_start, found.target_end, found.strand, found.cigar
    (5, 50, '+', '45M')
    """
    resources = Resources.of(threads, backend, memory, tile_size)
    settings = resolve_options(preset, profile, options)
    reader = InputReader(dust, full_names, resources.letter_memory)
    inputs = reader.both(
        (target, target_region, target_mask), (query, query_region, query_mask), resources.threads
    )
    work = Search(*inputs, settings, resources)
    return list(_alignments(work, Schedule(work_dir=work_dir, cluster=cluster), stats))


def _alignments(
    work: Search, schedule: Schedule, stats: MutableMapping[str, Any] | None
) -> Iterator[Alignment]:
    yield from work.alignments(schedule, with_coverage=stats is not None)
    if stats is not None:
        stats.update(asdict(work.report))
