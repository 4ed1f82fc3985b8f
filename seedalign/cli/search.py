"""`seedalign search`."""

import argparse
import json
import os
import time
from contextlib import closing
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from seedalign.aligner.presets import resolve_options
from seedalign.cli.help import shorten_help
from seedalign.cli.inputs import add_input_arguments, input_paths, read_input, read_inputs
from seedalign.cli.progress import ProgressDisplay
from seedalign.cli.search_options import (
    add_resource_options,
    add_search_options,
    resources_of,
    search_overrides,
)
from seedalign.errors import OptionError
from seedalign.formats.alignments import OUTPUT_FORMATS, check_destination, check_details, write_alignments
from seedalign.formats.output import check_output, open_output
from seedalign.plots import check_plot

if TYPE_CHECKING:
    from seedalign.aligner.search import Search

_COMMON = """--output --format --plot --preset --self --target-region --query-region --ignore-mask
    --one-to-one --min-identity --min-length --evalue --threads --memory --work-dir"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s TARGET QUERY [options]\n       %(prog)s TARGET --self [options]"
    parser.epilog = "example:\n  seedalign search human.fa mouse.fa --preset sensitive -o human-mouse.maf"
    add_input_arguments(parser, required=False)
    parser.add_argument(
        "--self",
        action="store_true",
        help="compare TARGET with itself, without the trivial alignment or mirror images",
    )
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="where to write; .gz compresses (default: standard output)")
    add(
        "--format",
        metavar="NAME",
        help=f"{', '.join(OUTPUT_FORMATS)}, or one of LASTZ's, such as lav or general:FIELDS "
        "(default: by the extension of -o, or else maf)",
    )
    add("--eqx", action="store_true", help="in SAM and PAF, write = and X in place of M")
    add(
        "--cs", action="store_true", help="in SAM and PAF, add minimap2's cs tag, which lists the differences"
    )
    add(
        "--confidence",
        action="store_true",
        help="in MAF, add each column's confidence as a 'p' line; needs --refine",
    )
    add("--stats", metavar="FILE", help="write counts, and the seconds of each stage, as JSON")
    add("--plot", metavar="FILE", help="draw a dot plot too: .png, .svg or .pdf")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show tiles done and time left (default: on a terminal, and in the log of a long search)",
    )
    add_search_options(parser)
    add_resource_options(parser)
    shorten_help(parser, _COMMON.split())


def run(arguments: argparse.Namespace) -> None:
    from seedalign.aligner.tiling.schedule import Schedule

    started = time.perf_counter()
    format = _check_files(arguments)
    search = _prepare(arguments)
    picture = None
    if arguments.plot is not None:
        from seedalign.plots.picture import Picture

        picture = Picture(target=search.target, query=search.query)
    with closing(ProgressDisplay(arguments.progress)) as display:
        alignments = search.alignments(
            Schedule(work_dir=arguments.work_dir, cluster=arguments.cluster, on_progress=display),
            # Under an unusual scoring they take a simulation, which the other formats need not wait for.
            with_evalues=format in ("blast", "text") or search.options.evalue is not None,
            with_coverage=arguments.stats is not None,
        )
        with closing(alignments):
            write_alignments(
                picture.watch(alignments) if picture else alignments,
                arguments.output,
                format=format,
                target=search.target,
                query=search.query,
                scoring=search.options.scoring,
                eqx=arguments.eqx,
                cs=arguments.cs,
                confidence=arguments.confidence,
            )
    if arguments.stats is not None:
        _write_stats(arguments.stats, search, time.perf_counter() - started)
    if picture:
        picture.draw(arguments.plot)


def _check_files(arguments: argparse.Namespace) -> str:
    """Fail before the search on what would fail after it. Returns the output's format."""
    if arguments.target is None or (arguments.query is None and not arguments.self):
        raise OptionError("give a TARGET and a QUERY, or a TARGET and --self (see 'seedalign search --help')")
    if arguments.self and (
        arguments.query not in (None, arguments.target) or arguments.query_region or arguments.query_mask
    ):
        raise OptionError("--self compares TARGET with itself, and takes no other query")
    inputs = [*input_paths(arguments), *(arguments.seeds or ()), arguments.scoring, arguments.profile]
    outputs = [
        path for path in (arguments.output, arguments.stats, arguments.plot) if path not in (None, os.devnull)
    ]
    if len({os.path.realpath(path) for path in outputs if path != "-"}) < len(outputs) - outputs.count("-"):
        raise OptionError("-o, --stats and --plot must name different files")
    check_output(arguments.stats, inputs=inputs)
    if arguments.plot is not None:
        check_plot(arguments.plot, inputs=inputs)
    format = check_destination(arguments.output, arguments.format, inputs=inputs)
    check_details(format, eqx=arguments.eqx, cs=arguments.cs, confidence=arguments.confidence)
    return format


def _prepare(arguments: argparse.Namespace) -> "Search":
    from seedalign.aligner.search import Search

    options = resolve_options(arguments.preset, arguments.profile, search_overrides(arguments))
    resources = resources_of(arguments)
    started = time.perf_counter()
    if arguments.self:
        target, query = read_input(arguments, "target", memory=resources.letter_memory), None
    else:
        target, query = read_inputs(arguments, memory=resources.letter_memory, threads=resources.threads)
    search = Search(target, query, options, resources)
    search.report.seconds["reading"] = time.perf_counter() - started
    return search


def _write_stats(path: str, search: "Search", seconds: float) -> None:
    stats: dict[str, Any] = asdict(search.report)
    stats["seconds"] = {
        stage: round(value, 4) for stage, value in (stats["seconds"] | {"total": seconds}).items()
    }
    stats |= {"threads": search.resources.threads, "backend": search.resources.backend}
    with open_output(path) as file:
        file.write(json.dumps(stats, indent=2).encode() + b"\n")
