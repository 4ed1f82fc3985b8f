"""Gaps lie leftmost, and never at a run of N."""

import re
import sys
from dataclasses import replace

import numpy as np
import pytest

from seedalign import read_sequences, search
from seedalign.aligner.presets import PRESETS, resolve_options
from seedalign.aligner.results.gaps import settle_gaps
from seedalign.aligner.results.paths import Path, Scorer, table_of
from seedalign.scoring import HOXD70, NAMED_SCORINGS
from tests.aligner.oracles import check, dna, fasta, relative, rescore, reverse_complement

STRANDS = {"+": str, "-": reverse_complement}


def movable_gaps(alignment, scoring=HOXD70):
    """The indels that score the same anywhere further left in the block before them."""
    runs = [(int(length), kind) for length, kind in re.findall(r"(\d+)(\D)", alignment.cigar)]
    found = []
    for place in range(1, len(runs) - 1):
        (before, left), gap, (after, right) = runs[place - 1 : place + 2]
        for shift in range(1, min(before, 12)) if left == right == "M" else ():
            moved = [*runs[: place - 1], (before - shift, "M"), gap, (after + shift, "M"), *runs[place + 2 :]]
            cigar = "".join(f"{length}{kind}" for length, kind in moved)
            if rescore(replace(alignment, cigar=cigar), scoring) == alignment.score:
                found.append((place, shift))
    return found


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("strand", STRANDS)
def test_indels_in_simple_repeats_lie_leftmost(preset, strand, generator):
    target = query = cigar = ""
    pairs_before = 0
    for unit, here, there in [("A", 10, 9), ("T", 6, 8), ("AG", 7, 5), ("AAG", 3, 4), ("G", 12, 9)] * 3:
        spacer = "C" + dna(generator, 400) + "C"
        target, query = target + spacer + unit * here, query + spacer + unit * there
        cigar += f"{pairs_before + len(spacer)}M{len(unit) * abs(here - there)}{'ID'[here > there]}"
        pairs_before = len(unit) * min(here, there)
    end = "C" + dna(generator, 399)
    for tile_size in (None, 1500):
        found = search(target + end, STRANDS[strand](query + end), preset=preset, tile_size=tile_size)
        best = max(found, key=lambda item: item.score)
        assert (best.strand, best.cigar) == (strand, f"{cigar}{pairs_before + 400}M")


@pytest.mark.parametrize("scoring", ["hoxd70", "blastn"])
@pytest.mark.parametrize("strand", STRANDS)
def test_no_gap_of_diverged_dna_can_move_left(scoring, strand, generator):
    target = dna(generator, 900)
    query = STRANDS[strand](relative(generator, target, 0.85, 0.03))
    found = search(target, query, scoring=scoring)
    check(found, target, query, NAMED_SCORINGS[scoring])
    assert sum(item.cigar.count("M") for item in found) > 15
    assert not any(movable_gaps(item, NAMED_SCORINGS[scoring]) for item in found)


@pytest.mark.parametrize("random_seed", range(8))
def test_a_gap_crosses_a_tandem_repeat_and_no_pair_comes_twice(random_seed):
    generator = np.random.default_rng(random_seed)
    before, unit, after = dna(generator, 900) + "A", dna(generator, 44) + "C", dna(generator, 900)
    target, query = before + unit * 9 + after, before + unit * 8 + after
    query = STRANDS["+-"[random_seed % 2]](query)
    found = search(target, query, refine=random_seed > 3)
    check(found, target, query)
    assert max(found, key=lambda item: item.score).cigar == "901M45D1260M"


def settled(target, query, *paths, memory=10**6):
    """The alignments that paths of (blocks, score) become."""
    inputs = [read_sequences(text, memory=memory) for text in (target, query)]
    table = table_of(Path((0, 0, 0), np.array(blocks), score) for blocks, score in paths)
    return list(settle_gaps(table, Scorer(*inputs, HOXD70, 300)).sorted().alignments(*inputs, None))


@pytest.mark.parametrize("memory", [10**6, 0], ids=["in memory", "on disk"])
def test_gaps_that_meet_become_one_and_the_score_follows(memory):
    target, query = "GGGGCAAAAAAGGGG", "GGGGCAAAAGGGG"
    path = [(0, 0, 6), (7, 6, 2), (10, 8, 5)], 9 * 100 + 4 * 91 - 2 * 430
    found = settled(target, query, path, memory=memory)
    check(found, target, query)
    assert [item.cigar for item in found] == ["5M2D8M"]


def test_a_path_keeps_its_first_pair_and_its_unpaired_stretches():
    assert settled("AAAAAAGG", "AAAAAGG", ([(0, 0, 4), (5, 4, 3)], 225))[0].cigar == "1M1D6M"
    assert settled("GGAAAAAGG", "GGAAAAGG", ([(0, 0, 4), (6, 5, 3)], 0))[0].cigar == "4M2D1I3M"


def test_the_weaker_path_gives_up_the_pairs_that_a_gap_moves_over():
    target, query = "GGGGC" + "AT" * 10 + "CGGGG", "GGGGC" + "AT" * 9 + "CGGGG"
    strong = [(0, 0, 23), (25, 23, 5)], 1000 + 18 * 91 - 460
    found = settled(target, query, strong, ([(7, 5, 12)], 12 * 91), ([(9, 5, 12)], 12 * 91))
    check(found, target, query)
    assert [(item.target_start, item.cigar) for item in found] == [(0, "5M2D23M"), (9, "12M")]


@pytest.mark.parametrize(
    "options", [{}, {"scoring": "human-chimp"}, {"preset": "yass"}, {"preset": "sensitive"}]
)
@pytest.mark.parametrize("strand", STRANDS)
def test_a_run_of_n_is_never_an_indel(options, strand, generator):
    scoring = resolve_options(
        options.get("preset", "default"), None, {"scoring": options.get("scoring")}
    ).scoring
    # The bases that a run stands for, and its length; a negative number of bases is another run.
    sizes = [
        (100, 100),
        (60, 100),
        (130, 100),
        (0, 50),
        (0, 10),
        (25, 10),
        (-100, 100),
        (-20, 90),
        (900, 1000),
    ]
    for bases, unknown in sizes:
        before, after = dna(generator, 700), dna(generator, 700)
        known = before + (dna(generator, bases) if bases >= 0 else "n" * -bases) + after
        for target, query in ((known, before + "N" * unknown + after)[::step] for step in (1, -1)):
            query = STRANDS[strand](query)
            found = search(target, query, **options)
            held = check(found, target, query, scoring)
            assert all(re.fullmatch(r"\d+M", item.cigar) for item in found)
            assert len(held) >= 1400


def test_bases_that_a_path_scattered_before_a_run_of_n_are_won_back(generator):
    target = dna(generator, 1100)
    query = target[:500] + "N" * 100 + target[600:]
    path = [(0, 0, 450), (480, 450, 20), (540, 470, 30), (600, 600, 500)], 0
    assert [(item.target_start, item.cigar) for item in settled(target, query, path)] == [
        (0, "500M"),
        (600, "500M"),
    ]


def test_a_stray_n_and_indels_away_from_a_run_change_nothing(generator):
    parts = [dna(generator, 300) + "C" for _ in range(4)]
    target = parts[0] + parts[1] + "ACGTACGT" + parts[2] + "AA" + parts[3]
    query = parts[0] + "N" + parts[1] + "N" * 8 + parts[2] + parts[3]
    assert [item.cigar for item in search(target, query)] == ["301M1I610M2D301M"]


def test_runs_of_n_are_found_in_every_record_and_region(generator):
    texts = {name: dna(generator, 3000) for name in "abc"}
    gapped = {name: text[:1500] + "N" * 100 + text[1600:] for name, text in texts.items()}
    gapped["b"] = reverse_complement(gapped["b"])
    for region, count in ((None, 6), ("b:301-2800", 2)):
        found = search(fasta(**texts), fasta(**gapped), query_region=region, tile_size=2000)
        check(found, texts, gapped)
        assert [item.cigar.count("M") for item in found] == [1] * count


def test_records_tidied_on_threads_come_out_as_when_tidied_together(generator, monkeypatch):
    arms = [dna(generator, 400) for _ in range(3)]
    # Around an odd middle, a palindrome's two strands cross in one pair.
    texts = [arm + "A" + reverse_complement(arm) for arm in arms]
    targets = {f"t{number}": text + relative(generator, arms[0]) for number, text in enumerate(texts)}
    queries = {f"q{number}": text + relative(generator, arms[0]) for number, text in enumerate(texts)}
    together = search(fasta(**targets), fasta(**queries))
    monkeypatch.setattr(sys.modules["seedalign.aligner.search"], "_TIDYING_RUNS", 1)
    apart = search(fasta(**targets), fasta(**queries), threads=3)
    check(apart, targets, queries)
    assert len(apart) > 9 and apart == together
