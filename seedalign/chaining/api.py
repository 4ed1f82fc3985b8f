"""The public face of chaining."""

import os
from typing import Any

from seedalign.aligner.api import InputReader
from seedalign.aligner.resources import Resources
from seedalign.aligner.tiling.schedule import Schedule
from seedalign.chaining.pipeline import ChainRun, Request
from seedalign.chaining.results import Chaining
from seedalign.errors import OptionError
from seedalign.formats.sequences import SequencesLike
from seedalign.formats.streams import FilePath
from seedalign.sequence import Sequences


def chain(
    target: SequencesLike,
    query: SequencesLike,
    output: FilePath | None = None,
    *,
    plot: bool | FilePath = False,
    preset: str | None = None,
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
    **options: Any,
) -> Chaining:
    """Two genomes' chains, net and liftOver chains. They are written too, if `output` names a folder.

    Seeds, scores and gap costs are chosen for the genomes' distance. The `options` override that, and are
    named as on the command line: `gap_costs`, `min_score`, `alignments`, `fill`, `repeat_filter`, `maf`, and
    those of `search` for seeds and scores. The inputs and resources are those of `search`.

    >>> import seedalign
    >>> pair = seedalign.simulate(20_000, inversions=1)
    >>> result = seedalign.chain(pair.target, pair.query, output="chains")
    >>> [chain.strand for chain in result.over]
    ['+', '-']
    """
    if query is None:
        raise OptionError("chains need a query; give the target again to chain it with itself")
    resources = Resources.of(threads, backend, memory, tile_size)
    request = Request(
        resources, output, plot, preset, profile, Schedule(work_dir=work_dir, cluster=cluster), options
    )
    reader = InputReader(dust, full_names, resources.letter_memory)

    def read() -> tuple[Sequences, Sequences]:
        sides = reader.both(
            (target, target_region, target_mask), (query, query_region, query_mask), resources.threads
        )
        assert sides[1] is not None
        return sides[0], sides[1]

    paths = [path for path in (target, query, target_mask, query_mask) if isinstance(path, str | os.PathLike)]
    return ChainRun(request, paths).run(read)
