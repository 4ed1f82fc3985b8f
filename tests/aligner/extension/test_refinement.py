"""Searches with --refine."""

import re

import numpy as np
import pytest

import seedalign
from seedalign import search
from seedalign._kernels.backends import BACKENDS
from tests.aligner.oracles import check, dna, pairs, relative, reverse_complement


@pytest.fixture(scope="module")
def simulated():
    """Two texts at about the distance of human and mouse, and their true pairs."""
    generator = np.random.default_rng(5)
    target, query, truth = dna(generator, 30_000), [], set()
    place = 0
    while place < len(target):
        event = generator.random()
        if event < 0.025:
            place += generator.geometric(0.3)
        elif event < 0.05:
            query += dna(generator, generator.geometric(0.3))
        else:
            truth.add((place, len(query)))
            change = generator.choice(4, p=[0.7, 0.06, 0.18, 0.06])
            query.append("ACGT"["ACGT".index(target[place]) ^ change])
            place += 1
    return target, "".join(query), truth


def confidences(found):
    """By pair. It also checks that each pair has one."""
    return {
        pair: byte / 255
        for item in found
        for pair, byte in zip(pairs(item), item.pair_confidence, strict=True)
    }


def test_more_pairs_are_right_and_fewer_wrong(simulated):
    target, query, truth = simulated
    plain, refined = (search(target, query, refine=refine) for refine in (False, True))
    check(refined, target, query)
    before, after = {pair for item in plain for pair in pairs(item)}, set(confidences(refined))
    assert len(after & truth) > len(before & truth)
    assert len(after - truth) < len(before - truth)
    sure = set(confidences(search(target, query, min_confidence=0.5)))
    assert len(sure & truth) > 0.97 * len(before & truth)
    assert len(sure - truth) < 0.8 * len(before - truth)
    assert not plain[0].pair_confidence


def test_confidence_is_the_share_of_right_pairs(simulated):
    target, query, truth = simulated
    known = confidences(search(target, query, min_confidence=0.3))
    values, right = np.array(list(known.values())), np.array([pair in truth for pair in known])
    for low in (0.3, 0.5, 0.7, 0.9):
        chosen = (values >= low) & (values < low + 0.2)
        assert abs(values[chosen].mean() - right[chosen].mean()) < 0.08


def test_a_higher_threshold_keeps_fewer_pairs_and_none_below_it(simulated):
    target, query, _ = simulated
    counts = []
    for least in (0, 0.5, 0.9, 1):
        found = search(target, query, min_confidence=least)
        counts.append(len(check(found, target, query)))
        assert min(confidences(found).values(), default=1) >= least - 1 / 255
        assert all(item.score > 0 for item in found)
    assert counts[0] > counts[1] > counts[2] > counts[3]


def test_threads_backends_and_tiles_change_nothing(simulated):
    target, query, _ = simulated
    ways = [{"threads": 3}, {"tile_size": 20_000}, *({"backend": backend} for backend in BACKENDS)]
    first, *others = (
        [(item, item.pair_confidence) for item in search(target, query, refine=True, **way)] for way in ways
    )
    assert first
    assert all(other == first for other in others)


def test_the_minus_strand_gives_the_same_alignment(simulated):
    target, query = (text[:5000] for text in simulated[:2])
    plus, minus = (search(target, text, refine=True) for text in (query, reverse_complement(query)))
    assert [(item.cigar, item.pair_confidence) for item in plus] == [
        (item.cigar, item.pair_confidence) for item in minus
    ]


def test_the_evalue_is_that_of_the_best_path(simulated):
    target, query = (text[:3000] for text in simulated[:2])
    plain, refined = (search(target, query, refine=refine)[0] for refine in (False, True))
    assert refined.score < plain.score
    assert refined.evalue == plain.evalue


def test_an_alignment_grows_no_further_than_the_region_that_was_read(generator):
    text = dna(generator, 1000)
    (found,) = search([("one", text)], reverse_complement(text), target_region="one:301-700", refine=True)
    assert (found.target_start, found.cigar) == (300, "400M")


@pytest.mark.parametrize("min_confidence", [0.2, 0.95])
@pytest.mark.parametrize(("unit", "copies"), [("A", 11), ("A", 40), ("CA", 15), ("TTAG", 9)])
def test_an_indel_in_a_tandem_repeat_stays_whole_and_leftmost(generator, unit, copies, min_confidence):
    before, after = (
        dna(generator, 400) + "C" * (unit != "CA") + "T" * (unit == "CA"),
        "G" + dna(generator, 400),
    )
    longer, shorter = (before + unit * count + after for count in (copies, copies - 1))
    for target, query, kind in ((longer, shorter, "D"), (shorter, longer, "I")):
        best = max(search(target, query, min_confidence=min_confidence), key=lambda item: item.score)
        assert re.fullmatch(rf"\d+M{len(unit)}{kind}\d+M", best.cigar)
        assert best.target_start + int(best.cigar.split("M")[0]) == len(before)


@pytest.mark.parametrize("length", [1, 4, 12])
def test_runs_of_n_of_one_length_are_no_gap(generator, length):
    text = dna(generator, 400) + "N" * length + dna(generator, 400)
    assert [item.cigar for item in search(text, text, refine=True)] == [f"{len(text)}M"]


def test_no_alignment_grows_across_a_run_of_n(generator):
    left, right = dna(generator, 400), dna(generator, 400)
    found = search(left + right, left + "N" * 12 + right, refine=True)
    assert [item.cigar for item in found] == ["400M", "400M"]


def test_unrelated_stretches_that_the_best_path_bridges_are_left_unpaired(generator):
    anchors = [dna(generator, 200) for _ in range(60)]
    sizes = generator.integers(60, 150, (2, 60))
    target, query = (
        "".join(anchor + dna(generator, size) for anchor, size in zip(anchors, row, strict=True))
        for row in sizes
    )
    plain, found = (
        search(target, query, min_confidence=least, gap_open=200, gap_extend=10) for least in (None, 0.5)
    )
    between = {gaps for item in found for gaps in re.sub(r"\d", "", item.cigar).split("M")}
    assert "DI" in between <= {"", "D", "I", "DI"}
    extra = [sum(len(pairs(item)) for item in items) - 200 * 60 for items in (plain, found)]
    assert abs(extra[1]) < extra[0] / 4


@pytest.mark.parametrize("random_seed", range(8))
def test_tandem_repeats_share_no_pair_and_stay_off_the_diagonal(random_seed):
    generator = np.random.default_rng(random_seed)
    unit = dna(generator, 3)
    text = relative(generator, (unit + reverse_complement(unit) + "A" * (random_seed % 2)) * 50, 0.9, 0.03)
    found = search(text, None, refine=True, mask_simple_repeats=False)
    assert len(check(found, text, text)) == len(confidences(found)) > 0
    assert all(target < query for target, query in confidences(found))


def test_one_to_one_stays_so(generator):
    piece = dna(generator, 600)
    copies = [relative(generator, piece, 0.85, 0.02) for _ in range(3)]
    target, query = copies[0][:450] + copies[1][150:], copies[2]
    held = check(search(target, query, refine=True, one_to_one=True), target, query)
    assert len(held) == len({pair[2] for pair in held}) == len({pair[3] for pair in held}) > 450


@pytest.mark.parametrize("value", [-0.1, 1.5, float("nan"), "high"])
def test_a_threshold_that_is_no_probability_is_refused(value):
    with pytest.raises(seedalign.OptionError, match="min_confidence"):
        search("ACGT", "ACGT", min_confidence=value)


@pytest.mark.parametrize("off", ["refine", "gapped"])
def test_a_threshold_without_refinement_is_refused_but_a_profiles_gives_way(off, generator, tmp_path):
    gene = dna(generator, 200)
    with pytest.raises(seedalign.OptionError, match="refinement, which is turned off"):
        search(gene, gene, min_confidence=0.7, **{off: False})
    profile = tmp_path / "profile.json"
    profile.write_text('{"format": "seedalign profile", "version": 1, "options": {"min_confidence": 0.7}}')
    assert search(gene, gene, profile=profile)[0].mean_confidence > 0.7
    assert search(gene, gene, profile=profile, **{off: False})[0].mean_confidence is None
