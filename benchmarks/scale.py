"""Repeats, tiles and short queries. Searches use two threads unless a table says otherwise."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import seedalign
from benchmarks import harness
from benchmarks.harness import Bench, Cost, Row, write_fasta
from tests.planted import letters, mutated, random_codes


def outcome(name: str, cost: Cost, stats: dict[str, int]) -> Row:
    return {
        "Input": name,
        "Seconds": f"{cost.seconds:.1f}",
        "MB": round(cost.megabytes),
        "Tiles": stats["tiles"],
        "Alignments": stats["alignments"],
        "Covered": stats["covered_bases"],
    }


def repeat_cases(bench: Bench) -> Iterator[tuple[str, list[Path]]]:
    """Each pair starts with 2 kb of unique homology, at 80% identity."""
    generator = np.random.default_rng(0)
    unit, element, genome, unique = (random_codes(generator, size) for size in (171, 300, 3_000_000, 2000))

    def scattered() -> np.ndarray:
        copies = [
            (mutated(generator, element, 0.95), random_codes(generator, size))
            for size in generator.integers(100, 2000, 3000)
        ]
        return np.concatenate([part for copy in copies for part in copy])

    cases = {
        "200 kb of (AC)n": lambda: np.tile([0, 1], 100_000),
        "3,000 tandem copies of 171 bases, 2% mutated": lambda: mutated(generator, np.tile(unit, 3000), 0.98),
        "3,000 scattered copies of 300 bases, 90% alike": scattered,
        "3 Mb at 99% identity": lambda: mutated(generator, genome, 0.995),
    }
    for name, make in cases.items():
        pair = [
            write_fasta(
                bench.scratch / side,
                [(side, letters(np.concatenate((copy, random_codes(generator, 3000), make()))))],
            )
            for side, copy in (("target", unique), ("query", mutated(generator, unique, 0.8)))
        ]
        yield name, pair


def repeats(bench: Bench) -> Iterator[Row]:
    found = bench.scratch / "found.paf"
    for name, pair in repeat_cases(bench):
        cost, stats = bench.search(*pair, "--threads", 2, "-o", found)
        planted = any(
            max(item.target_start, item.query_start) < 100 and item.target_end > 1900
            for item in seedalign.read_alignments(found)
        )
        yield outcome(name, cost, stats) | {"Unique homology": "found" if planted else "LOST"}
    yield outcome("MC58, Z2491", *bench.search(*bench.pair("neisseria"), "--threads", 2)) | {
        "Unique homology": ""
    }


def tiles(bench: Bench) -> Iterator[Row]:
    pair, whole, found = bench.pair("chr1"), bench.scratch / "whole.maf", bench.scratch / "found.maf"
    for flags in ("", "--tile-size 1M", "--memory 200M"):
        cost, stats = bench.search(*pair, "--threads", 2, *flags.split(), output=found if flags else whole)
        kept = f"{bench.judge(pair, found, reference=whole)['reference_bases']:.2%}" if flags else ""
        yield outcome(f"chr1 {flags}".strip(), cost, stats) | {"Untiled run's bases": kept}


def queries(bench: Bench) -> Iterator[Row]:
    """Pieces of the mouse against one built Aligner of the human chr1 data, on one thread."""
    human, mouse = bench.pair("chr1")
    aligner, sequence = seedalign.Aligner(human, threads=1), seedalign.read_sequences(mouse).letters[:]
    starts = np.random.default_rng(0).integers(0, len(sequence) - 1000, 100_000).tolist()

    def seconds(query: bytes | Path) -> float:
        start = time.perf_counter()
        aligner.search(query)
        return time.perf_counter() - start

    reads = [(f"read{number}", sequence[start : start + 300]) for number, start in enumerate(starts)]
    joined = [("joined", b"".join(read for _, read in reads))]
    median = statistics.median(
        seconds(b">query\n" + sequence[start : start + 1000]) for start in starts[:200]
    )
    yield {"Query": "1 kb, the median of 200", "Seconds": f"{median:.4f}"}
    for name, records in (("100,000 records of 300 bases", reads), ("The same bases as one record", joined)):
        yield {"Query": name, "Seconds": f"{seconds(write_fasta(bench.scratch / 'reads.fa', records)):.1f}"}


if __name__ == "__main__":
    harness.main("scale", __doc__, {table.__name__: table for table in (repeats, tiles, queries)})
