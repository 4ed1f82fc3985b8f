"""`seedalign chain` beside UCSC's pipeline, on assemblies of one species, and on repeats. One thread."""

import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import seedalign
from benchmarks import harness
from benchmarks.chain_checks import firm_blocks_held, unique_bases_lifted
from benchmarks.harness import RESULTS, SEEDALIGN, Bench, Cost, Row, measure, write_fasta
from benchmarks.scale import repeat_cases
from tests.chaining.files import chains_without_ids, net_without_ids
from tests.planted import letters, mutated, random_codes

# The names of UCSC's files in the data folder.
UCSC = {"cftr": "cftr", "chr1": "chr1", "chicken": "chr1-chicken"}
LASTZ_SETTINGS = ("K=2400", "L=3000", "H=2000")


def chain(bench: Bench, *arguments: object) -> tuple[Cost, Path]:
    folder = bench.scratch / "chains"
    return measure([*SEEDALIGN, "chain", *arguments, "-o", folder, "--threads", 1, "--no-progress"]), folder


def costs(cost: Cost) -> Row:
    return {"CPU seconds": f"{cost.cpu_seconds:.1f}", "MB": round(cost.megabytes)}


def summary(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "summary.json").read_text())


def lastz_alignments(bench: Bench, name: str) -> Path:
    """What UCSC's files were made from. It is kept among the results, since chr1 takes minutes."""
    if not (kept := RESULTS / f"{name}.lastz.axt").exists():
        target, query = bench.pair(name)
        options = (*LASTZ_SETTINGS, "Y=9400", "--format=axt", "--traceback=800M")
        measure(["lastz", f"{target}[multiple]", query, *options], output=bench.scratch / "lastz.axt")
        shutil.move(bench.scratch / "lastz.axt", kept)
    return kept


def ucsc(bench: Bench) -> Iterator[Row]:
    """From LASTZ's alignments: how much of UCSC's files comes out the same, ids aside."""
    for name in ("cftr", "chr1"):
        for options, files in (
            ("--no-repeat-filter", {"loose.chain": "all.chain"}),
            ("--no-repeat-filter --gap-costs medium --min-score 3000", {"medium.chain": "all.chain"}),
            ("", {"anti.chain": "all.chain", "net": "target.net", "over.chain": "over.chain"}),
        ):
            arguments = ["--alignments", lastz_alignments(bench, name), *options.split()]
            cost, folder = chain(bench, *bench.pair(name), *arguments)
            for their_name, our_name in files.items():
                read = net_without_ids if their_name == "net" else chains_without_ids
                theirs = set(read(bench.file(f"chains/{name}.{their_name}.gz")))
                ours = set(read(folder / f"{our_name}.gz"))
                counts = {
                    "UCSC's chains or lines": len(theirs),
                    "Ours": len(ours),
                    "Same": len(ours & theirs),
                }
                yield {"Data": name, "File": their_name} | counts | costs(cost)


def lifting(bench: Bench) -> Iterator[Row]:
    """With no options, against UCSC's filled liftOver files."""
    for name, stem in UCSC.items():
        pair, reference = bench.pair(name), bench.file(f"chains/{stem}.filled.over.chain.gz")
        cost, folder = chain(bench, *pair)
        ours = bench.judge_chain(pair, folder / "over.chain.gz", reference=reference)
        theirs, paralogues = bench.judge_chain(pair, reference), reference.with_name(f"{stem}.anti.chain.gz")
        held = firm_blocks_held(pair, folder / "all.chain.gz", paralogues) if paralogues.exists() else None
        row: Row = {
            "Data": name,
            "Faults": ours["bad"] + ours["ambiguous"],
            "Lifted": ours["lifted"],
            "Against UCSC": f"{ours['lifted'] / theirs['lifted']:.3f}",
            "N50": ours["n50"],
            "UCSC's N50": theirs["n50"],
            "Firm blocks": ours["reference_firm"],
            "With paralogues": "" if held is None else f"{held:.4f}",
        } | costs(cost)
        if "lastz" in bench.flags:
            peer = measure(["lastz", f"{pair[0]}[multiple]", pair[1], *LASTZ_SETTINGS, "--format=axt"])
            row["LASTZ alone"] = f"{peer.cpu_seconds / cost.cpu_seconds:.1f}× as long"
        yield row


def reversed_query(bench: Bench) -> Iterator[Row]:
    """A query that is reversed but not complemented has its repeats and base composition, and no homology."""
    for name in UCSC:
        target, query = bench.pair(name)
        records = seedalign.read_sequences(query)
        backward = [
            (record, records.fetch(number, 0, records.lengths[number])[::-1])
            for number, record in enumerate(records.names)
        ]
        cost, folder = chain(bench, target, write_fasta(bench.scratch / "reversed.fa", backward))
        yield {"Data": name, "Lifted": summary(folder)["over"]["aligned_bases"]} | costs(cost)


def new_assembly(path: Path, old: Path) -> Path:
    """The genome in 200 contigs, with SNPs, indels, runs of N and inversions, joined in another order."""
    generator, sequence = np.random.default_rng(0), seedalign.read_sequences(old).letters[:].upper()
    codes = np.frombuffer(sequence.translate(bytes.maketrans(b"ACGT", bytes(range(4)))), np.uint8) % 4

    def pieces(codes: np.ndarray, count: int) -> list[np.ndarray]:
        return np.split(codes, np.sort(generator.integers(0, len(codes), count)))

    changed = []
    for piece in pieces(mutated(generator, codes, 0.999), len(codes) // 5000):
        kind, size = generator.random(), generator.geometric(0.3)
        if kind < 0.05:
            changed += [np.full(100, 4, np.uint8), piece[generator.integers(1000) :]]
        elif kind < 0.1:
            changed += [3 - piece[::-1]]
        else:
            changed += [piece[size:]] if kind < 0.55 else [random_codes(generator, size), piece]
    contigs = pieces(np.concatenate(changed), 199)
    scaffolds = np.array_split(generator.permutation(len(contigs)), 40)
    gap = np.full(100, 4, np.uint8)
    joined = (
        np.concatenate([part for at in chosen for part in (gap, contigs[at])][1:]) for chosen in scaffolds
    )
    return write_fasta(path, ((f"scaffold{number}", letters(codes)) for number, codes in enumerate(joined)))


def assemblies(bench: Bench) -> Iterator[Row]:
    finished = bench.file("e-coli/finished.fa.gz")
    for name, query in {
        "its draft contigs": bench.file("e-coli/contigs.fa.gz"),
        "a simulated new assembly": new_assembly(bench.scratch / "new.fa", finished),
    }.items():
        cost, folder = chain(bench, finished, query)
        unique, exact = unique_bases_lifted((finished, query), folder / "over.chain.gz")
        row = {"E. coli MG1655 against": name, "Unique shared bases": unique}
        yield row | {"Lifted exactly": f"{exact / unique:.4%}"} | costs(cost)


def repeats(bench: Bench) -> Iterator[Row]:
    def row(name: str, pair: Sequence[Path]) -> Row:
        cost, folder = chain(bench, *pair)
        figures = summary(folder)
        return {
            "Input": name,
            "Chains": figures["all"]["chains"],
            "Lifted": figures["over"]["aligned_bases"],
        } | costs(cost)

    for name, pair in repeat_cases(bench):
        yield row(name, pair)
    yield row("MC58, Z2491", bench.pair("neisseria"))


def piles(bench: Bench) -> Iterator[Row]:
    """A million blocks on one pair of records: every copy of a satellite against every other."""
    generator, period, copies = np.random.default_rng(0), 171, 1000
    unit = random_codes(generator, period)
    arrays = [letters(mutated(generator, np.tile(unit, copies + 4), 0.9)) for _ in range(2)]
    pair = [
        write_fasta(bench.scratch / side, [(side, array)]) for side, array in zip("tq", arrays, strict=True)
    ]
    corners, length = period * np.column_stack(np.divmod(np.arange(copies**2), copies)), len(arrays[0])
    for name, starts, sizes in (
        ("A regular grid", corners, np.full(copies**2, 150)),
        (
            "Overlapping at random",
            corners + generator.integers(0, period, (copies**2, 1)),
            generator.integers(30, 400, copies**2),
        ),
    ):
        with open(bench.scratch / "pile.paf", "w") as file:
            for (target, query), size in zip(starts.tolist(), sizes.tolist(), strict=True):
                sides = f"q\t{length}\t{query}\t{query + size}\t+\tt\t{length}\t{target}\t{target + size}"
                print(sides, size, size, 255, f"cg:Z:{size}M", sep="\t", file=file)
        cost, folder = chain(bench, *pair, "--alignments", bench.scratch / "pile.paf")
        seconds = summary(folder)["seconds"]
        yield {"Blocks": name, "Share in linking": f"{seconds['linking'] / seconds['total']:.0%}"} | costs(
            cost
        )


if __name__ == "__main__":
    tables = (ucsc, lifting, reversed_query, assemblies, repeats, piles)
    harness.main(
        "chains",
        __doc__,
        {table.__name__: table for table in tables},
        lastz="time LASTZ too, which takes minutes",
    )
