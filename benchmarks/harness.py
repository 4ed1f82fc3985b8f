"""What the benchmarks of whole processes share: options, timing, the judge, and tables."""

import argparse
import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.judge.chain import judge_chain
from benchmarks.judge.maf import judge_maf
from benchmarks.sources import DEFAULT_FOLDER, MissingError, locate
from seedalign.formats.sequences.fasta import write_record

Row = dict[str, object]

RESULTS = Path(__file__).with_name("results")
DOCS = Path(__file__).resolve().parents[1] / "docs"
SEEDALIGN = (sys.executable, "-m", "seedalign")
PAIRS = {
    "cftr": ("cftr/human", "cftr/mouse"),
    "il4": ("il4/human", "il4/mouse"),
    "chr1": ("chr1/human", "chr1/mouse"),
    "chicken": ("chr1/human", "chr1/chicken"),
    "tuberculosis": ("bacteria/tuberculosis", "bacteria/leprae"),
    "neisseria": ("bacteria/MC58", "bacteria/Z2491"),
    "simulated": ("simulated/human", "simulated/mouse"),
    "planted": ("planted/target", "planted/query"),
    "yeast": ("yeast/chrIV", "yeast/chrXVI"),
}
# Debian's packages, for the programs that are not named as theirs is.
_PACKAGES = {"lastdb": "last-align", "blastn": "ncbi-blast+"}
# A child's peak memory starts at its parent's, so each command is started by a small process of its own.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=file)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(command: Sequence[object], *, output: Path | str = os.devnull, repeats: int = 1) -> Cost:
    """Run a command with its standard output sent to a file. Of several runs, the median one counts."""
    if not shutil.which(program := str(command[0])):
        raise MissingError(f"there is no {program}; Debian's {_PACKAGES.get(program, program)} has it")
    costs = []
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as figures, open(output, "wb") as file:
            launcher = [sys.executable, "-S", "-c", _LAUNCHER, figures.name]
            subprocess.run([*launcher, *map(str, command)], stdout=file, check=True)
            costs.append(Cost(*map(float, figures.read().split())))
    return sorted(costs)[repeats // 2]


def measure_in_turn(runs: Sequence[tuple[Sequence[object], Path]], repeats: int) -> list[Cost]:
    """Each (command, output)'s median cost. They take turns, so the machine's drift touches all alike."""
    rounds = [[measure(command, output=output) for command, output in runs] for _ in range(repeats)]
    return [sorted(costs)[repeats // 2] for costs in zip(*rounds, strict=True)]


def write_fasta(path: Path, records: Iterable[tuple[str, bytes]]) -> Path:
    with open(path, "wb") as file:
        for name, letters in records:
            write_record(file, name, letters)
    return path


class Bench:
    """A data folder, a scratch folder for one run, and the benchmark's own flags that were given."""

    def __init__(self, data: Path, scratch: Path, flags: Collection[str] = ()) -> None:
        self.data, self.scratch, self.flags = data, scratch, flags

    def file(self, name: str) -> Path:
        """Such as cftr/human.fa.gz. If it is missing, the table is skipped."""
        return locate(self.data, name)

    def unpack(self, source: Path) -> Path:
        """A plain copy, since not every peer reads gzip."""
        plain = self.scratch / f"{source.parent.name}.{source.stem}"
        if not plain.exists():
            plain.write_bytes(gzip.decompress(source.read_bytes()))
        return plain

    def pair(self, name: str) -> list[Path]:
        return [self.unpack(self.file(f"{stem}.fa.gz")) for stem in PAIRS[name]]

    def search(
        self, *arguments: object, output: Path | None = None, repeats: int = 1
    ) -> tuple[Cost, dict[str, Any]]:
        """The cost of `seedalign search`, and its statistics."""
        stats = self.scratch / "stats.json"
        command = [*SEEDALIGN, "search", *arguments, "--no-progress", "--stats", stats]
        return measure(command, output=output or os.devnull, repeats=repeats), json.loads(stats.read_text())

    def judge(self, pair: Sequence[Path], found: Path, **others: Path) -> dict[str, Any]:
        return judge_maf(*pair, found, **others)

    def judge_chain(self, pair: Sequence[Path], found: Path, **others: Any) -> dict[str, Any]:
        return judge_chain(*pair, found, **others)


@contextmanager
def unless_missing(what: str) -> Iterator[None]:
    """Goes on without a row or a table whose data or program is missing, and says where that comes from."""
    try:
        yield
    except MissingError as reason:
        print(f"Skipped {what}: {reason}.", file=sys.stderr, flush=True)


def markdown(rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """A table's lines, as its rows come."""
    for number, row in enumerate(rows):
        heading = [] if number else [row, ["---"] * len(row)]
        for cells in (*heading, row.values()):
            yield f"| {' | '.join(map(_cell_text, cells))} |\n"


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.4g}"
    return f"{cell:,}" if type(cell) is int else str(cell)


def publish(lines: Sequence[str]) -> None:
    """Put a table in place of the one in the manual that has the same headings."""
    old = re.compile(rf"^{re.escape(lines[0])}(?:\|.*\n)*", re.MULTILINE)
    manual = [*DOCS.parent.glob("README.md"), *DOCS.glob("*.md")]
    pages = [page for page in manual for _ in old.finditer(page.read_text())]
    if len(pages) != 1:
        print(f"Not published: {len(pages)} tables in the manual have these headings.", file=sys.stderr)
        return
    pages[0].write_text(old.sub(lambda _: "".join(lines), pages[0].read_text()))
    print(f"Published in {pages[0]}")


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        default=DEFAULT_FOLDER,
        metavar="DIR",
        help="(default: ../shared/data if it is there, and what `python -m benchmarks.prepare` has made)",
    )


def main(
    name: str,
    description: str,
    tables: Mapping[str, Callable[[Bench], Iterable[Mapping[str, object]]]],
    **flags: str,
) -> None:
    """Print the chosen tables as Markdown, and save each under results/. A flag's value is its help."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"{', '.join(tables)} (default: all)")
    add_data_option(parser)
    for flag, text in (flags | {"publish": "also put each table in its place in docs/"}).items():
        parser.add_argument(f"--{flag}", action="append_const", const=flag, dest="flags", help=text)
    parser.set_defaults(flags=[])
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    RESULTS.mkdir(exist_ok=True)
    for table in arguments.tables or tables:
        started, lines = time.monotonic(), []
        with tempfile.TemporaryDirectory() as scratch, unless_missing(f"the table {table}"):
            for line in markdown(tables[table](Bench(arguments.data, Path(scratch), arguments.flags))):
                print(line, end="", flush=True)
                lines.append(line)
                (RESULTS / f"{name}-{table}.md").write_text("".join(lines))
            if lines and "publish" in arguments.flags:
                publish(lines)
        print(f"\n({table}: {time.monotonic() - started:.0f} s)\n")
