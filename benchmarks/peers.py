"""seedalign beside LASTZ, LAST and blastn, as whole processes in turn, on one thread of an idle machine."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import seedalign
from benchmarks import harness
from benchmarks.harness import DOCS, RESULTS, SEEDALIGN, Bench, Cost, Row, measure, unless_missing

# Aligns a target and a query into a MAF file.
Aligner = Callable[[Path, Path, Path], Cost]

REPEATS = 5
# The rows of `speed` that the README shows.
HEADLINES = {
    "cftr": "Human and mouse, 1.9 × 1.7 Mb",
    "chr1": "Human and mouse, 15 × 13 Mb",
    "tuberculosis": "*M. tuberculosis* and *M. leprae*",
}
# LAST folds its input to upper case, and so loses the mask, unless it is given -R10.
LASTDB = ("lastdb", "-c", "-R10")


def ours(
    target: Path, query: Path, maf: Path, *, preset: str = "default", threads: int = 1, repeats: int = 1
) -> Cost:
    command = [*SEEDALIGN, "search", target, query, "--preset", preset, "--threads", threads]
    return measure(command, output=maf, repeats=repeats)


def our_net(target: Path, query: Path, maf: Path) -> Cost:
    folder = maf.with_suffix(".chains")
    cost = measure(
        [*SEEDALIGN, "chain", target, query, "-o", folder, "--maf", "--threads", 1, "--no-progress"]
    )
    shutil.move(folder / "net.maf.gz", maf)
    shutil.rmtree(folder)
    return cost


def lastz(target: Path, query: Path, maf: Path, *, options: str = "") -> Cost:
    return measure(["lastz", f"{target}[multiple]", query, "--format=maf", *options.split()], output=maf)


def last(target: Path, query: Path, maf: Path, *, options: str = "") -> Cost:
    """With LASTZ's scores and threshold."""
    index = maf.with_suffix(".index")
    return _in_turn(
        measure([*LASTDB, *options.split(), index, target]),
        measure(["lastal", "-pHOXD70", "-e3000", index, query], output=maf),
    )


def last_trained(target: Path, query: Path, maf: Path) -> Cost:
    """The recipe of LAST's cookbook for human and mouse: trained scores, and one-to-one alignments.

    Its E-value and its limit on mismapping are for whole genomes, and would cost sensitivity on less DNA.
    So both are left at LAST's defaults. The scores of a table's first pair serve for the later ones,
    because on the simulation last-train had not settled after 20 rounds and several minutes.
    """
    index, scores, split = (maf.with_suffix(suffix) for suffix in (".index", ".train", ".split"))
    costs = [measure([*LASTDB, index, target])]
    if not scores.exists():
        costs.append(measure(["last-train", "--revsym", "-C2", index, query], output=scores))
    return _in_turn(
        *costs,
        measure(["lastal", "-C2", "--split-f=MAF+", "-p", scores, index, query], output=split),
        measure(["last-split", "-r", split], output=maf),
    )


def _in_turn(*costs: Cost) -> Cost:
    seconds, cpu_seconds, megabytes = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(megabytes))


def blastn(target: Path, query: Path, maf: Path) -> Cost:
    # BLAST keeps its query on the plus strand, as MAF does its target.
    table, columns = maf.with_suffix(".tsv"), "6 qseqid qstart qend qlen qseq sseqid sstart send slen sseq"
    command = ["blastn", "-task", "dc-megablast", "-lcase_masking", "-query", target, "-subject", query]
    cost = measure([*command, "-outfmt", columns], output=table)
    with open(maf, "w") as file:
        for line in table.read_text().splitlines():
            fields = line.split("\t")
            print("a", file=file)
            for name, *numbers, text in (fields[:5], fields[5:]):
                first, last, length = map(int, numbers)
                start, strand = (first - 1, "+") if first <= last else (length - first, "-")
                print("s", name, start, abs(last - first) + 1, strand, length, text, file=file)
    return cost


OURS: dict[str, Aligner] = {
    "`--preset fast`": partial(ours, preset="fast"),
    "`search`": ours,
    "`--preset sensitive`": partial(ours, preset="sensitive"),
    "`chain`": our_net,
}
PEERS: dict[str, Aligner] = {
    "LASTZ": lastz,
    "LASTZ sensitive": partial(lastz, options="K=2400 L=3000 H=2000"),
    "LAST": last,
    "LAST MAM8": partial(last, options="-uMAM8"),
    "LAST trained": last_trained,
    "blastn": blastn,
}
# The settings that are set side by side where a run takes minutes, or where few programs should be needed.
MAIN = {
    name: (OURS | PEERS)[name]
    for name in ("`search`", "`--preset sensitive`", "`chain`", "LASTZ", "LASTZ sensitive")
}


def speed(bench: Bench) -> Iterator[Row]:
    """The default preset against default LASTZ."""
    reference, found = bench.scratch / "lastz.maf", bench.scratch / "found.maf"
    headlines = []
    for name in ("cftr", "il4", "chr1", "chicken", "yeast", "tuberculosis"):
        with unless_missing(name):
            pair = bench.pair(name)
            peer, cost = lastz(*pair, reference), ours(*pair, found, repeats=REPEATS)
            report, theirs = bench.judge(pair, found, reference=reference), bench.judge(pair, reference)
            if faults := report["bad_text"] + report["bad_score"] + report["repeated_pairs"]:
                raise SystemExit(f"{faults} faults in the alignments of {name}: {report}")
            row = {
                "Data": name,
                "LASTZ, s": f"{peer.cpu_seconds:.1f}",
                "seedalign, s": f"{cost.cpu_seconds:.2f}",
                "Faster": f"{peer.cpu_seconds / cost.cpu_seconds:.0f}×",
                "MB": round(cost.megabytes),
                "LASTZ's bases": f"{report['reference_bases']:.2%}",
                "Its alignments": f"{report['reference_found']:.2%}",
                "All bases": f"{report['covered'] / theirs['covered'] - 1:+.1%}",
            }
            yield row
            if name in HEADLINES:
                headlines.append(
                    {
                        "Data": HEADLINES[name],
                        "Faster than LASTZ": row["Faster"],
                        "LASTZ's aligned bases found": row["LASTZ's bases"],
                        "Aligned bases in all": row["All bases"],
                    }
                )
    if headlines and "publish" in bench.flags:
        harness.publish(list(harness.markdown(headlines)))


def _runs(
    bench: Bench, name: str, aligners: Mapping[str, Aligner], truth: str | None = None
) -> dict[str, dict[str, float]]:
    """By aligner, the judge's measures and the CPU seconds."""
    pair, found, runs = bench.pair(name), bench.scratch / "found.maf", {}
    standard = {"truth": bench.file(truth)} if truth else {}
    for label, align in aligners.items():
        with unless_missing(label):
            seconds = align(*pair, found).cpu_seconds
            runs[label] = bench.judge(pair, found, **standard) | {"seconds": seconds}
            if runs[label]["bad_text"]:
                raise SystemExit(f"the output of {label} does not fit the sequences of {name}")
    return runs


def _accuracy(run: Mapping[str, float]) -> Row:
    return {"Recall": f"{run['recall']:.3f}", "Precision": f"{run['precision']:.3f}"}


def sensitivity(bench: Bench) -> Iterator[Row]:
    """Every aligner on real DNA and on a simulation. Also draws sensitivity.png."""
    real = _runs(bench, "cftr", OURS | PEERS)
    simulated = _runs(bench, "simulated", OURS | PEERS, "simulated/truth.maf.gz")
    for label, run in real.items():
        cells = {"Aligner": label, "cftr, s": f"{run['seconds']:.1f}", "Collinear": run["collinear"]}
        yield cells | {"Simulated, s": f"{simulated[label]['seconds']:.1f}"} | _accuracy(simulated[label])
    draw(real, RESULTS / "sensitivity.png")
    _publish_figure(bench, "sensitivity.png")


def picture(bench: Bench) -> list[Row]:
    """The README's dot plot, and no table."""
    found = seedalign.search(*bench.pair("tuberculosis"), one_to_one=True, min_length=500, threads=1)
    figure = seedalign.plot(found, size=(4.6, 3.9))
    figure.axes[0].set(xlabel="Mycobacterium tuberculosis (Mb)", ylabel="Mycobacterium leprae (Mb)")
    figure.savefig(RESULTS / "mycobacteria.png", dpi=100)
    _publish_figure(bench, "mycobacteria.png")
    return []


def _publish_figure(bench: Bench, name: str) -> None:
    if "publish" in bench.flags:
        shutil.copy(RESULTS / name, DOCS / "figures")


def planted(bench: Bench) -> Iterator[Row]:
    """Accuracy on a pair from `seedalign simulate`."""
    for label, run in _runs(bench, "planted", MAIN | {"LAST": last}, "planted/truth.maf.gz").items():
        yield {"Aligner": label} | _accuracy(run)


def chr1(bench: Bench) -> Iterator[Row]:
    for label, run in _runs(bench, "chr1", MAIN).items():
        yield {"Aligner": label, "chr1, s": f"{run['seconds']:.1f}", "Covered": run["covered"]}


def draw(runs: Mapping[str, dict], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for label, run in runs.items():
        colour, place = "#c1272d" if label in OURS else "#33475b", (run["seconds"], run["collinear"] / 1000)
        axes.plot(*place, "o", color=colour)
        # These land close to others.
        offset = (5, -9) if label in ("LASTZ", "LAST trained", "`chain`") else (5, 3)
        name = label.strip("`").removeprefix("--preset ")
        axes.annotate(name, place, offset, textcoords="offset points", color=colour, size=9)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(title="Human and mouse, cftr", xlabel="CPU seconds", ylabel="Collinear pairs, thousands")
    axes.set(xscale="log", xlim=(0.1, 400))
    axes.xaxis.set_major_formatter("{x:g}")
    figure.savefig(path, dpi=100)


def stages(bench: Bench) -> Iterator[Row]:
    """Where one thread's time goes."""
    for name in ("cftr", "chr1", "tuberculosis"):
        cost, stats = bench.search(*bench.pair(name), "--threads", 1, output=bench.scratch / "found.maf")
        seconds = {
            stage: value
            for stage, value in stats["seconds"].items()
            if stage not in ("inner", "refining", "total")
        }
        each_match = (seconds["seeding"] + seconds["ungapped"]) / stats["seed_matches"]
        yield {
            "Data": name,
            "ns a seed match": f"{1e9 * each_match:.1f}",
            "Cells a second": f"{stats['gapped_cells'] / seconds['gapped'] / 1e9:.1f} G",
            "Start-up and the rest": f"{1 - sum(seconds.values()) / cost.seconds:.0%}",
        } | {stage.capitalize(): f"{value / cost.seconds:.0%}" for stage, value in seconds.items()}


if __name__ == "__main__":
    tables = (speed, sensitivity, planted, chr1, stages, picture)
    harness.main("peers", __doc__, {table.__name__: table for table in tables})
