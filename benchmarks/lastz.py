"""seedalign-lastz beside LASTZ, on the command lines that pipelines issue.

LASTZ's runs take minutes, so their output and CPU time are kept in results/lastz/. Delete that to redo them.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import RESULTS, Bench, Row, measure

DIALECT = (sys.executable, "-m", "seedalign.cli.lastz")
KEPT = RESULTS / "lastz"

_CACTUS = "--ambiguous=iupac,100,100 --queryhspbest=100000"
# In the order of LASTZ's cost. A word in braces is a score file.
SETTINGS = {
    "Cactus 0.05": f"{_CACTUS} --step=2 --ydrop=3000 --notransition",
    "near": "C=0 E=150 H=0 K=4500 L=3000 M=254 O=600 T=2 Y=15000 Q={near}",
    "far": "C=0 E=30 H=2000 K=2200 L=6000 M=50 O=400 T=2 Y=3400 Q={far}",
    "Cactus 0.10": f"{_CACTUS} --step=5 --ydrop=3000",
    "Cactus 0.15": f"{_CACTUS} --step=4 --ydrop=3500 --hspthresh=2800",
    "Cactus 0.20": f"{_CACTUS} --step=3 --ydrop=3500 --hspthresh=2600 --gappedthresh=2800",
    "Cactus 0.25": f"{_CACTUS} --step=2 --ydrop=4000 --hspthresh=2400 --gappedthresh=2600",
    "Cactus beyond": f"{_CACTUS} --step=1 --ydrop=4000 --hspthresh=2200 --gappedthresh=2400",
    "medium": "C=0 E=30 H=0 K=3000 L=3000 M=50 O=400 T=1 Y=9400",
    "make_lastz_chains": "Y=9400 H=2000 L=3000 K=2400 --traceback=800.0M",
}
MATRICES = {
    "near": "A C G T\n90 -330 -236 -356\n-330 100 -318 -236\n-236 -318 100 -330\n-356 -236 -330 90\n",
    "far": "A C G T\n91 -90 -25 -100\n-90 100 -100 -25\n-25 -100 100 -90\n-100 -25 -90 91\n",
}


def arguments(bench: Bench, data: str, setting: str) -> list[str]:
    """Every setting writes MAF, which the judge reads."""
    files = {name: bench.scratch / f"{name}.q" for name in MATRICES}
    for name, path in files.items():
        path.write_text(MATRICES[name])
    target, query = bench.pair(data)
    return [f"{target}[multiple]", str(query), *SETTINGS[setting].format(**files).split(), "--format=maf"]


def lastz(bench: Bench, data: str, setting: str) -> tuple[Path, float]:
    """LASTZ's output and CPU seconds."""
    KEPT.mkdir(parents=True, exist_ok=True)
    output, seconds = (KEPT / f"{data}-{setting.replace(' ', '-')}.{kind}" for kind in ("maf", "seconds"))
    if not seconds.exists():
        cost = measure(["lastz", *arguments(bench, data, setting)], output=output)
        seconds.write_text(f"{cost.cpu_seconds}\n")
    return output, float(seconds.read_text())


def compare(bench: Bench, data: str, setting: str) -> Row:
    reference, seconds = lastz(bench, data, setting)
    found = bench.scratch / "found.maf"
    ours = measure([*DIALECT, *arguments(bench, data, setting)], output=found, repeats=3).cpu_seconds
    report = bench.judge(bench.pair(data), found, reference=reference)
    return {
        f"{data}: bases": f"{report['reference_bases']:.3f}",
        f"{data}: alignments": f"{report['reference_found']:.3f}",
        f"{data}: CPU s": f"{seconds:.1f} / {ours:.2f}",
        f"{data}: speed-up": f"{seconds / ours:.0f}×",
    }


def agreement(bench: Bench) -> Iterator[Row]:
    for setting in SETTINGS:
        yield {"Setting": setting} | compare(bench, "cftr", setting) | compare(bench, "chr1", setting)


def start_up(bench: Bench) -> Iterator[Row]:
    """One of RepeatFiller's gaps: a kilobase against a kilobase."""
    files = [
        harness.write_fasta(
            bench.scratch / path.name, [("gap", b"".join(path.read_bytes().split(b"\n")[1:])[:1000])]
        )
        for path in bench.pair("cftr")
    ]
    options = [*files, "--format=axt", "K=2000", "L=3000", "--strand=plus"]
    commands = {
        "LASTZ": ["lastz", *options],
        "Python alone": [sys.executable, "-c", "pass"],
        "Python with numpy": ["env", "OPENBLAS_NUM_THREADS=1", sys.executable, "-c", "import numpy"],
        "seedalign-lastz": [*DIALECT, *options],
    }
    for name, command in commands.items():
        yield {"Command": name, "CPU ms": round(1000 * measure(command, repeats=15).cpu_seconds)}


if __name__ == "__main__":
    harness.main("lastz", __doc__, {"agreement": agreement, "start-up": start_up})
