"""Large inputs, up to whole genomes. `search` needs version 0.1.0's command in SEEDALIGN_BASELINE."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import seedalign
from benchmarks import chains, harness
from benchmarks.copies import FILES, LANDMARKS, landmarks_lifted, make_copies
from benchmarks.harness import (
    SEEDALIGN,
    Bench,
    Cost,
    Row,
    measure,
    measure_in_turn,
    unless_missing,
    write_fasta,
)
from benchmarks.sources import MissingError
from seedalign.chaining.folder import OVER


def copies(bench: Bench, count: int) -> list[Path]:
    """Of chr1. They are kept, since 210 take minutes to make."""
    folder = harness.RESULTS / f"copies-{count}"
    if not (folder / LANDMARKS).exists():
        pair = bench.pair("chr1")
        make_copies(folder, count, *pair, _template(bench, pair))
    return [folder / name for name in FILES]


def _template(bench: Bench, pair: list[Path]) -> Path:
    """Chains that seedalign's search had no part in, so that the landmarks do not favour it."""
    with unless_missing("UCSC's filled chains as the copies' template, in favour of LASTZ's unfilled ones"):
        return bench.file("chains/chr1.filled.over.chain.gz")
    return chains.chain(bench, *pair, "--alignments", chains.lastz_alignments(bench, "chr1"))[1] / OVER


def with_a_gene(bench: Bench) -> list[Path]:
    target = copies(bench, 20)[0]
    gene = re.search(rb"[ACGT]{1000}", seedalign.read_sequences(target).letters[5_000_000:6_000_000])
    assert gene
    return [target, write_fasta(bench.scratch / "gene.fa", [("gene", gene[0])])]


def search(bench: Bench) -> Iterator[Row]:
    if not (baseline := os.environ.get("SEEDALIGN_BASELINE")):
        raise MissingError("SEEDALIGN_BASELINE does not name the command of version 0.1.0")
    cases = {
        "tuberculosis": (lambda: bench.pair("tuberculosis"), 9),
        "chr1": (lambda: bench.pair("chr1"), 9),
        "A gene of 1 kb against 20 copies": (lambda: with_a_gene(bench), 9),
        "20 copies": (lambda: copies(bench, 20), 1),
    }
    old, new = bench.scratch / "old.maf", bench.scratch / "new.maf"
    for name, (make, repeats) in cases.items():
        with unless_missing(name):
            pair = make()
            arguments = ["search", *pair, "--threads", 1, "--no-progress"]
            before, now = measure_in_turn(
                [([baseline, *arguments], old), ([*SEEDALIGN, *arguments], new)], repeats
            )
            yield {
                "Input": name,
                "0.1.0, s": f"{before.cpu_seconds:.2f}",
                "Now, s": f"{now.cpu_seconds:.2f}",
                "Faster": f"{before.cpu_seconds / now.cpu_seconds:.2f}×",
                "MB": round(now.megabytes),
                "0.1.0's bases": f"{bench.judge(pair, new, reference=old)['reference_bases']:.2%}",
            }


def chained(bench: Bench, pair: list[Path], threads: int, repeats: int = 1) -> tuple[Cost, Path]:
    folder = bench.scratch / "chains"
    command = [*SEEDALIGN, "chain", *pair, "-o", folder, "--threads", threads, "--memory", "4G"]
    return measure(command, repeats=repeats), folder


def chain(bench: Bench) -> Iterator[Row]:
    def row(name: str, threads: int, cost: Cost, folder: Path, landmarks: object = "") -> Row:
        summary = chains.summary(folder)
        print(f"Seconds by stage: {summary['seconds']}", file=sys.stderr)
        return {
            "Input": name,
            "Threads": threads,
            "Seconds": f"{cost.seconds:.1f}",
            "CPU seconds": f"{cost.cpu_seconds:.1f}",
            "MB": round(cost.megabytes),
            "Bases lifted": summary["over"]["aligned_bases"],
            "Landmarks": landmarks,
        }

    with unless_missing("chr20"):
        pair = [bench.file(f"unmasked/{name}.fa.gz") for name in ("chr20", "chrX")]
        yield row("Unmasked human chr20, 70 Mb of chrX", 2, *chained(bench, pair, 2))
    for count, threads in ((210, 2), (210, 1), (20, 1), (1, 1)):
        name = f"{count} {'copy' if count == 1 else 'copies'}"
        with unless_missing(name):
            pair = copies(bench, count)
            cost, folder = chained(bench, pair, threads, repeats=5 if count == 1 else 1)
            yield row(name, threads, cost, folder, landmarks_lifted(pair[0].parent, folder / OVER))


if __name__ == "__main__":
    harness.main("genomes", __doc__, {table.__name__: table for table in (search, chain)})
