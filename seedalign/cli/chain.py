"""`seedalign chain`."""

import argparse
from contextlib import closing
from typing import TYPE_CHECKING

from seedalign.aligner.presets import PRESETS
from seedalign.chaining.options import ANCHOR_OPTIONS, CHAIN_OPTIONS
from seedalign.cli.flags import add_flags, given_flags
from seedalign.cli.help import shorten_help
from seedalign.cli.inputs import add_input_arguments, check_standard_input, input_paths, read_inputs
from seedalign.cli.progress import StageDisplay
from seedalign.cli.search_options import add_resource_options, resources_of, search_overrides

if TYPE_CHECKING:
    from seedalign.chaining.results import Chaining

_COMMON = """--output --plot --maf --syntenic --confidence --species --alignments --min-score
    --target-region --query-region --threads --memory --work-dir"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s TARGET QUERY -o FOLDER [options]"
    parser.epilog = "example:\n  seedalign chain human.fa mouse.fa -o human-mouse"
    add_input_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", required=True, metavar="FOLDER", help="for the chains, the net and a summary")
    add(
        "--plot",
        nargs="?",
        const=True,
        default=False,
        metavar="FILE",
        help="draw the net: as net.png in the folder, or as FILE (.png, .svg or .pdf)",
    )
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show the stage and its time left (default: on a terminal, and in the log of a long run)",
    )
    add_flags(parser, CHAIN_OPTIONS.values())
    add_resource_options(parser)
    add = parser.add_argument_group(
        "the search for anchors",
        "Its settings are chosen for the genomes' distance and size; those below override that choice.\n"
        "The defaults that they show are those of --preset default.",
    ).add_argument
    add("--preset", choices=PRESETS, metavar="NAME", help=f"instead of that choice: {', '.join(PRESETS)}")
    add("--profile", metavar="FILE", help="settings from 'seedalign tune'")
    add_flags(parser, ANCHOR_OPTIONS.values())
    shorten_help(parser, _COMMON.split())


def run(arguments: argparse.Namespace) -> None:
    from seedalign.aligner.tiling.schedule import Schedule
    from seedalign.chaining.pipeline import ChainRun, Request

    paths = input_paths(arguments)
    check_standard_input([*paths, arguments.alignments, arguments.gap_costs])
    display, resources = StageDisplay(arguments.progress), resources_of(arguments)
    request = Request(
        resources=resources,
        output=arguments.output,
        plot=arguments.plot,
        preset=arguments.preset,
        profile=arguments.profile,
        schedule=Schedule(work_dir=arguments.work_dir, cluster=arguments.cluster),
        options=search_overrides(arguments) | given_flags(arguments, CHAIN_OPTIONS.values()),
        on_choice=display.say,
        on_progress=display,
    )
    with closing(display):
        work = ChainRun(request, paths)
        result = work.run(
            lambda: read_inputs(arguments, memory=resources.letter_memory, threads=resources.threads)
        )
    if len(result.over):
        print(f"{arguments.output}: {_describe(result)}")


def _describe(result: "Chaining") -> str:
    lifted, summary = result.over.aligned_bases, result.summary
    return (
        f"{len(result.all):,} chain{'s' * (len(result.all) != 1)}; {lifted:,} bases lift "
        f"({lifted / summary['target']['bases']:.1%} of the target), at {summary['identity']:.1%} identity, "
        f"with an N50 of {result.over.n50:,}"
    )
