"""Families of similar sequences, and DNA that is alike only by chance, on one thread. See docs/repeats.md."""

from collections.abc import Iterator

import numpy as np

import seedalign
from benchmarks import harness
from benchmarks.harness import Bench, Row, write_fasta
from seedalign.scoring import HOXD70
from tests.planted import letters, mutated, random_codes


def family(generator: np.random.Generator, count: int, size: int, identity: float) -> np.ndarray:
    """The leaves of a random tree, each of whose branches keeps this share of the bases."""
    members = [random_codes(generator, size)]
    while len(members) < count:
        parent = members.pop(generator.integers(len(members)))
        members += [mutated(generator, parent, identity) for _ in range(2)]
    return np.array(members)


def families(bench: Bench) -> Iterator[Row]:
    """Each query is a changed member of the target. With no indels, every pair's score is known."""
    generator, found = np.random.default_rng(0), bench.scratch / "found.paf"
    matrix = np.array(HOXD70.matrix, np.float32)
    for name, count, queries, size, identity in (
        ("10,000 strains of a gene, against one", 10_000, 1, 1500, 0.998),
        ("5,000 genes like 16S, against 100", 5000, 100, 1500, 0.995),
        ("200 viruses of 30 kb, against 200", 200, 200, 30_000, 0.9995),
    ):
        target = family(generator, count, size, identity)
        query = np.array(
            [mutated(generator, row, identity) for row in generator.permutation(target)[:queries]]
        )
        pair = [
            write_fasta(
                bench.scratch / side, ((str(number), letters(row)) for number, row in enumerate(rows))
            )
            for side, rows in (("target", target), ("query", query))
        ]
        cost, stats = bench.search(*pair, "--threads", 1, "-o", found)
        true = sum((target == base).astype(np.float32) @ matrix[base][query].T for base in range(4))
        scores = np.zeros_like(true)
        for item in seedalign.read_alignments(found):
            np.maximum.at(scores, (int(item.target_name), int(item.query_name)), item.score)
        yield {
            "Family": name,
            "CPU seconds": f"{cost.cpu_seconds:.1f}",
            "MB": round(cost.megabytes),
            "Alignments": stats["alignments"],
            "Best partners lost": sum(int((scores.max(axis) < true.max(axis)).sum()) for axis in (0, 1)),
        }


def chance(bench: Bench) -> Iterator[Row]:
    """Reversed DNA, not complemented, has the same composition and simple repeats, and no homology."""
    generator = np.random.default_rng(0)
    first, second = (
        seedalign.read_sequences(bench.file("plasmodium/genome.fa.gz"), region=region).letters[:].upper()
        for region in ("MAL1:200001-300000", "MAL2:300001-400000")
    )
    planted = bytearray(second[::-1])
    for start in range(5000, 100_000, 10_000):
        codes = np.frombuffer(
            first[start : start + 500].translate(bytes.maketrans(b"ACGT", b"\0\1\2\3")), np.uint8
        )
        planted[start : start + 500] = letters(mutated(generator, codes, 0.9))
    human, mouse = (seedalign.read_sequences(path).letters[:2_500_000] for path in bench.pair("chr1"))
    for name, target, query in (
        ("Masked human and reversed mouse, 2.5 Mb", human, mouse[::-1]),
        ("*Plasmodium* (80% AT) and reversed *Plasmodium*, 100 kb", first, second[::-1]),
        ("The same, with 10 homologies of 500 bases", first, bytes(planted)),
    ):
        row: Row = {"Target bases aligned": name}
        for heading, masks in (("Default", True), ("`--no-mask-simple-repeats`", False)):
            stats: dict[str, int] = {}
            seedalign.search(target, query, mask_simple_repeats=masks, threads=1, stats=stats)
            row[heading] = stats["covered_bases"]
        yield row


if __name__ == "__main__":
    harness.main("repeats", __doc__, {table.__name__: table for table in (families, chance)})
