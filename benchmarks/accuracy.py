"""How many of `seedalign chain`'s pairs are right, and whether their confidence can be believed."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

import seedalign
from benchmarks import harness, peers
from benchmarks.chains import chain, lastz_alignments
from benchmarks.harness import DOCS, RESULTS, Bench, Row, unless_missing, write_fasta
from benchmarks.judge.chain import NOWHERE, partners_in
from benchmarks.judge.maf import read_standard
from benchmarks.judge.pairs import Genome
from seedalign.chaining.realignment import MIN_CONFIDENCE
from tests.planted import letters, mutated, random_codes

Point = tuple[float, float]  # Recall and precision.

TRUTH = "simulated/truth.maf.gz"
THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# Labels go below these points, which land close to others.
_LABELLED_BELOW = ("LASTZ sensitive", "LAST", "`search`")


def over_chain(bench: Bench, *arguments: object) -> Path:
    return chain(bench, *arguments)[1] / "over.chain.gz"


def _point(report: Mapping[str, float]) -> Point:
    return report["recall"], report["precision"]


def curve(bench: Bench) -> Iterator[Row]:
    """Recall and precision on the simulation, by --min-confidence and for the peers. Draws accuracy.png."""
    pair, truth, found = bench.pair("simulated"), bench.file(TRUTH), bench.scratch / "found.maf"

    def chained(*options: object) -> Point:
        return _point(bench.judge_chain(pair, over_chain(bench, *pair, *options), truth=truth))

    line, points = {least: chained("--min-confidence", least) for least in THRESHOLDS}, {}
    for label in ("`search`", "`--preset sensitive`", "LASTZ sensitive", "LAST"):
        with unless_missing(label):
            (peers.OURS | peers.PEERS)[label](*pair, found)
            points[label] = _point(bench.judge(pair, found, truth=truth))
    with unless_missing("UCSC's chains"):
        # These are the files that UCSC's programs make, as the table `ucsc` of benchmarks.chains shows.
        points["UCSC's chains"] = chained("--alignments", lastz_alignments(bench, "simulated"))
    draw(line, points, RESULTS / "accuracy.png")
    if "publish" in bench.flags:
        shutil.copy(RESULTS / "accuracy.png", DOCS / "figures")
    for label, (recall, precision) in ({f"`chain`, {at}": line[at] for at in line} | points).items():
        yield {"Pairs of": label, "Recall": f"{recall:.3f}", "Precision": f"{precision:.3f}"}


def draw(line: Mapping[float, Point], points: Mapping[str, Point], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes, ours, theirs = figure.subplots(), "#c1272d", "#33475b"
    axes.plot(*zip(*line.values(), strict=True), ".-", color=ours, label="chain, by --min-confidence")
    for least, place in line.items():
        text = f"{least} (default)" if least == MIN_CONFIDENCE else str(least)
        axes.annotate(text, place, (4, 3), textcoords="offset points", color=ours, size=8)
    for label, place in points.items():
        colour, offset = ours if label in peers.OURS else theirs, (0, -12 if label in _LABELLED_BELOW else 6)
        axes.plot(*place, "o", color=colour)
        name = label.strip("`").removeprefix("--preset ")
        axes.annotate(name, place, offset, textcoords="offset points", color=colour, size=9, ha="center")
    axes.set(title="Simulated human and mouse", xlabel="Recall", ylabel="Precision")
    axes.margins(0.1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=100)


def judged_pairs(bench: Bench, pair: Sequence[Path], truth: Path) -> tuple[np.ndarray, np.ndarray, int]:
    """Each lifted pair's confidence and whether it is right; and how many pairs are true."""
    folder, (target, query) = bench.scratch / "chains", map(Genome, pair)
    chains = seedalign.chain(*pair, folder, confidence=True, threads=1).over
    confidence = np.zeros(target.size)
    for found in chains:
        bases = np.concatenate([np.arange(start, start + length) for start, _, length in found.blocks])
        origin = target.origin(found.target_name.encode(), b"+")
        confidence[origin + bases] = np.frombuffer(found.pair_confidence, np.uint8) / 255
    partners, true = partners_in(folder / "over.chain.gz", target, query), read_standard(truth, target, query)
    lifted = np.flatnonzero(partners != NOWHERE)
    return confidence[lifted], true.has(lifted * query.size + partners[lifted]), len(true.distinct)


def by_tenth(confidence: np.ndarray, right: np.ndarray) -> dict[int, tuple[float, float]]:
    """The mean confidence and the share of right pairs, in each tenth that has enough pairs to tell."""
    tenths = np.minimum(9, (10 * confidence).astype(int))
    return {
        tenth: (confidence[chosen].mean(), right[chosen].mean())
        for tenth in range(round(10 * MIN_CONFIDENCE), 10)
        if (chosen := tenths == tenth).sum() >= 500
    }


def calibration(bench: Bench) -> Iterator[Row]:
    """On the simulation."""
    confidence, right, _ = judged_pairs(bench, bench.pair("simulated"), bench.file(TRUTH))
    tenths = {f"{at / 10}–{(at + 1) / 10:g}": shares for at, shares in by_tenth(confidence, right).items()}
    for column, label in enumerate(("Its mean", "Pairs right")):
        yield {"Confidence": label} | {name: f"{shares[column]:.3f}" for name, shares in tenths.items()}


def distances(bench: Bench) -> Iterator[Row]:
    """On pairs from `seedalign simulate`, to which nothing was fitted."""
    folder = bench.scratch / "pair"
    for identity, indel_rate in ((0.6, 0.04), (0.7, 0.03), (0.8, 0.015), (0.93, 0.005)):
        seedalign.simulate(500_000, identity=identity, indel_rate=indel_rate, random_seed=1).save(folder)
        pair = folder / "target.fa", folder / "query.fa"
        confidence, right, true = judged_pairs(bench, pair, folder / "truth.maf")
        error = max((stated - found for stated, found in by_tenth(confidence, right).values()), key=abs)
        yield {
            "Identity": f"{identity:.0%}",
            "Recall": f"{right.sum() / true:.3f}",
            "Precision": f"{right.mean():.3f}",
            "Confidence less share right, in the worst tenth": f"{error:+.3f}",
        }


def triangle(bench: Bench) -> Iterator[Row]:
    """Human bases of cftr that lift to the mouse both directly and through the dog."""
    human, dog, mouse = (bench.unpack(bench.file(f"cftr/{name}.fa.gz")) for name in ("human", "dog", "mouse"))

    def row(label: str, direct: Path, *legs: Path) -> Row:
        report = bench.judge_chain((human, mouse), direct, via=(dog, *legs))
        return {"Chains": label, "Same base": report["agree"], "Another base": report["disagree"]}

    with unless_missing("UCSC's chains"):
        stems = "cftr", "cftr-human-dog", "cftr-dog-mouse"
        yield row("UCSC's, filled", *(bench.file(f"chains/{stem}.filled.over.chain.gz") for stem in stems))
    for label, options in {"`chain`": (), "`--min-confidence 0.7`": ("--min-confidence", 0.7)}.items():
        files = [
            over_chain(bench, *pair, *options).rename(bench.scratch / f"{number}.chain.gz")
            for number, pair in enumerate(((human, mouse), (human, dog), (dog, mouse)))
        ]
        yield row(label, *files)


def unrelated(bench: Bench) -> Iterator[Row]:
    """100 anchors, with 1 kb of unrelated DNA between each two."""
    generator, count, length, spacer = np.random.default_rng(0), 100, 200, 1000
    for identity in (0.7, 0.85, 1):
        anchors = [random_codes(generator, length) for _ in range(count)]
        pair = []
        for name, copies in (
            ("t", anchors),
            ("q", [mutated(generator, codes, identity) for codes in anchors]),
        ):
            parts = [part for codes in copies for part in (random_codes(generator, spacer), codes)][1:]
            pair.append(write_fasta(bench.scratch / name, [(name, letters(np.concatenate(parts)))]))
        lifted = partners_in(over_chain(bench, *pair), *map(Genome, pair)) != NOWHERE
        in_anchor = np.arange(len(lifted)) % (length + spacer) < length
        yield {
            "Anchors' identity": f"{identity:.0%}",
            "Their bases lifted": f"{lifted[in_anchor].mean():.1%}",
            "Unrelated bases lifted": f"{lifted[~in_anchor].mean():.2%}",
        }


if __name__ == "__main__":
    tables = (curve, calibration, distances, triangle, unrelated)
    harness.main("accuracy", __doc__, {table.__name__: table for table in tables})
