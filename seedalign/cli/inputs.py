"""The options of every command that reads a target and a query."""

import argparse
import os
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from seedalign.errors import InputError, OptionError

if TYPE_CHECKING:
    from seedalign.sequence import Sequences

_SIDES = ("target", "query")


class FileName(os.PathLike[str]):
    """An argument that is a file even if it spells DNA, as `cat` does. Cheaper to import than pathlib."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __fspath__(self) -> str:
        return self._name


def add_input_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Add TARGET, QUERY and the options of `add_input_options`."""
    count = None if required else "?"
    parser.add_argument(
        "target",
        metavar="TARGET",
        nargs=count,
        help="FASTA, FASTQ, GenBank, EMBL or 2bit, compressed or not; - is standard input",
    )
    parser.add_argument(
        "query", metavar="QUERY", nargs=count, help="the sequences to compare with it, likewise"
    )
    add_input_options(parser)


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """For a command that declares `target` and `query` itself."""
    group = parser.add_argument_group("input")
    for side in _SIDES:
        group.add_argument(
            f"--{side}-region",
            metavar="NAME[:FIRST-LAST]",
            help=f"use only this part of the {side}, counted from 1, such as chr7:1,000,001-2,000,000",
        )
    for side in _SIDES:
        group.add_argument(
            f"--{side}-mask",
            metavar="FILE",
            help=f"also mask the {side} at the rows of this BED, GFF, GTF or RepeatMasker file",
        )
    group.add_argument("--dust", action="store_true", help="mask low-complexity sequence too, with DUST")
    group.add_argument(
        "--full-names", action="store_true", help="name a record by its whole header, not by the first word"
    )


def input_paths(arguments: argparse.Namespace) -> list[str]:
    """Every file that these options name, for `check_output(..., inputs=)`."""
    paths = (arguments.target, arguments.query, arguments.target_mask, arguments.query_mask)
    return [path for path in paths if path is not None]


def check_standard_input(paths: Iterable[str | None]) -> None:
    if sum(path in ("-", "/dev/stdin") for path in paths) > 1:
        raise OptionError("standard input ('-') can stand for only one of the files")


def read_inputs(
    arguments: argparse.Namespace, *, memory: int | None = None, threads: int = 1
) -> tuple["Sequences", "Sequences"]:
    """The target and the query, each held in at most `memory` bytes."""
    from seedalign.formats.sequences import read_both

    check_standard_input(input_paths(arguments))
    # A misspelt query should not wait for a whole genome to be read.
    for path in input_paths(arguments):
        if path != "-" and not os.path.exists(path):
            raise InputError(path, "no such file")
    read_target, read_query = (partial(read_input, arguments, side, memory=memory) for side in _SIDES)
    options = [[getattr(arguments, side + suffix) for suffix in ("", "_region", "_mask")] for side in _SIDES]
    if options[0] == options[1]:
        target = read_target()
        return target, target
    return read_both(read_target, read_query, sources=(arguments.target, arguments.query), threads=threads)


def read_input(arguments: argparse.Namespace, side: str, *, memory: int | None = None) -> "Sequences":
    """One of "target" and "query"."""
    from seedalign.formats.sequences import read_sequences
    from seedalign.formats.spill import DEFAULT_MEMORY

    return read_sequences(
        FileName(getattr(arguments, side)),
        full_names=arguments.full_names,
        region=getattr(arguments, f"{side}_region"),
        mask=getattr(arguments, f"{side}_mask"),
        dust=arguments.dust,
        default_name=side,
        memory=DEFAULT_MEMORY if memory is None else memory,
    )
