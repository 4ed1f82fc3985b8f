"""Hit criteria and E-values, beside the YASS paper and counts in random DNA."""

import itertools
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import seedalign
from benchmarks import harness
from benchmarks.sources import locate
from seedalign.aligner.seeding.criteria import make_criterion
from seedalign.hit_rules import make_rule
from seedalign.seeds import parse_seeds

Rows = list[dict[str, Any]]

# Section 2.3 of Noé and Kucherov: the three criteria, and the selectivity printed for each.
CRITERIA = {
    "single": ({"seeds": "1" * 11}, 2.4e-7),
    "double": ({"seeds": "1" * 9, "hit": "double"}, 7.3e-9),
    "group": ({"seeds": "1" * 9, "hit": "group", "group_size": 13}, 2.1e-8),
}
SCORE = 25

YEAST_SEEDS = {"B9": "##-##-#-#---###", "B9tr": "##@-#@#--#-###", "B11": "###-#--#-#--##-###"}
# By pair and seed, the counts of the paper's Table 3, and of today's YASS under the same settings.
PAPER_COUNTS = {
    ("IX", "V"): {"B9": 323, "B9tr": 336, "B11": 275},
    ("IX", "XVI"): {"B9": 342, "B9tr": 354, "B11": 271},
    ("XVI", "IV"): {"B9": 1314, "B9tr": 1361, "B11": 1124},
}
YASS_COUNTS = {
    ("IX", "V"): {"B9": 347, "B9tr": 364, "B11": 289},
    ("IX", "XVI"): {"B9": 354, "B9tr": 354, "B11": 281},
    ("XVI", "IV"): {"B9": 1469, "B9tr": 1507, "B11": 1141},
}

# Chance alignments are weaker than those that a preset's seed is made for.
THOROUGH = {"seeds": "1T0T101T1", "hit_filter": False, "entropy": False}


def figure_1(lengths: range = range(SCORE, 202, 4)) -> Rows:
    """By length, each criterion's sensitivity on homogeneous alignments of score 25 under +1/−3."""
    return [
        {"length": length}
        | {
            name: seedalign.hit_sensitivity(**options, homogeneous=SCORE, length=length).sensitivity
            for name, (options, _) in CRITERIA.items()
        }
        for length in lengths
    ]


def selectivities() -> Rows:
    """Each criterion's hits at one pair of positions in unrelated DNA."""
    return [
        {"hit": name, "measured": seedalign.hit_sensitivity(**options).false_positive_rate, "paper": printed}
        for name, (options, printed) in CRITERIA.items()
    ]


def yeast_counts(data: Path, seeds: Mapping[str, str] = YEAST_SEEDS, **options: Any) -> Rows:
    """Table 3: the alignments that the preset `yass` finds with each named seed. Unknown counts are None."""
    rows = []
    for pair, (name, seed) in itertools.product(PAPER_COUNTS, seeds.items()):
        files = (locate(data, f"yeast/chr{chromosome}.fa.gz") for chromosome in pair)
        found = seedalign.search(*files, preset="yass", seeds=seed, **options)
        published = {"yass": YASS_COUNTS[pair].get(name), "paper": PAPER_COUNTS[pair].get(name)}
        rows.append({"pair": "/".join(pair), "seed": name, "measured": len(found), **published})
    return rows


def chance_counts(length: int = 50_000, evalue: float = 100) -> Rows:
    """Alignments of two random sequences, against the E-value of the lowest score that is let through."""
    schemes = [("hoxd70", False), *((name, True) for name in ("hoxd70", "blastn", "yass", "2,-2,-3"))]
    rows = []
    for gc, (scoring, gapped) in itertools.product((0.35, 0.5, 0.65), schemes):
        shares = np.array([1 - gc, gc, gc, 1 - gc]) / 2
        bases = np.random.default_rng(1).choice(np.frombuffer(b"ACGT", np.uint8), (2, length), p=shares)
        sequences = [row.tobytes() for row in bases]
        options = {"scoring": scoring, "gapped": gapped, "evalue": evalue}
        found = seedalign.search(*sequences, **options, **THOROUGH)
        expected = round(max(alignment.evalue for alignment in found))
        usual = len(seedalign.search(*sequences, **options))
        counts = {"expected": expected, "measured": len(found), "default seed": usual}
        rows.append({"gc": gc, "scoring": scoring, "gapped": gapped, **counts})
    return rows


def kernel_speed(count: int = 8_000_000) -> Rows:
    """CPU time for each match: scattered as weight 9 scatters them by chance, and in a solid repeat."""
    seeds, start, rows = parse_seeds(YEAST_SEEDS["B9"]), np.zeros(1, np.int64), []
    scattered = np.random.default_rng(0).integers(1_450_000, size=(2, count))
    for name, (target, query) in {"chance": scattered, "repeat": np.divmod(np.arange(count), 2828)}.items():
        hits = np.sort((target - query + (1 << 29)).astype(np.uint64) << 34 | query.astype(np.uint64) << 5)
        for hit in ("double", "group"):
            criterion, began = make_criterion(make_rule(hit, seeds), seeds), time.process_time()
            criterion.select(hits, start, start)
            rows.append({"hit": hit, "matches": name, "ns": (time.process_time() - began) / count * 1e9})
    return rows


if __name__ == "__main__":
    tables = {
        "figure": lambda _: figure_1(),
        "selectivity": lambda _: selectivities(),
        "chance": lambda _: chance_counts(),
        "yeast": lambda bench: yeast_counts(bench.data),
        "speed": lambda _: kernel_speed(),
    }
    harness.main("criteria", __doc__, tables)
