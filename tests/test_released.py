"""Whatever a release offered is still there. Names may be added; a failure here is a broken promise."""

import json

import pytest

import seedalign
from tests.places import SAMPLES
from tests.released import interface

RELEASES = {
    version: json.loads((SAMPLES / f"interface-{version}.json").read_text()) for version in ("0.1.0", "0.2.0")
}
# What `search` and `Aligner` took as **options, each with a value that it accepted.
SEARCH_OPTIONS = [
    {"seeds": "1110110111", "transitions": 1, "strand": "plus", "step": 2},
    {"ignore_mask": True, "bound_repeats": False, "hit_filter": True, "filter_side": 40, "filter_both": 90},
    {"hit": "double", "window": 50},
    {"hit": "group", "group_size": 14, "group_distance": 40, "group_diagonals": 2},
    {"hit": "group", "group_identity": 0.8, "indel_rate": 0.05, "epsilon": 0.1},
    {"scoring": "hoxd55", "gap_open": 350, "gap_extend": 25, "x_drop": 800, "hsp_threshold": 2500.0},
    {"entropy": False, "gapped": True, "y_drop": 8000, "band": 30, "refine": True, "gapped_threshold": 2500},
    {"inner": True, "inner_seed": "1111111", "inner_evalue": 0.01, "inner_window": 5000},
    {"non_overlapping": True, "chain": True, "one_to_one": True, "evalue": 1.0},
    {"min_identity": 0.5, "min_length": 20, "min_score": 100, "min_entropy": 1.0},
    {"mask_simple_repeats": False, "sparsity": 2, "min_confidence": 0.5},
    *({"preset": name} for name in ("default", "fast", "sensitive", "short", "pipmaker", "yass")),
]


def each_of(part):
    """A case for each entry of each release: its name, and what it was."""
    return [
        pytest.param(name, released, id=f"{version}-{name}")
        for version, release in RELEASES.items()
        for name, released in release[part].items()
    ]


@pytest.fixture(scope="module")
def today():
    return interface()


def lost(released, present):
    return sorted(set(released.split()) - set(present.split()))


@pytest.mark.parametrize("version", RELEASES)
def test_names_members_and_base_classes(version, today):
    assert lost(RELEASES[version]["names"], today["names"]) == []
    for part in ("members", "bases"):
        for name, released in RELEASES[version][part].items():
            assert lost(released, today[part][name]) == [], name


@pytest.mark.parametrize("name, released", each_of("calls"))
def test_arguments(name, released, today):
    present = today["calls"][name]
    positional = released["positional"].split()
    assert present["positional"].split()[: len(positional)] == positional
    assert lost(present["required"], released["required"]) == []
    assert lost(released["keywords"], f"{present['positional']} {present['keywords']}") == []


@pytest.mark.parametrize("options", SEARCH_OPTIONS, ids=lambda options: "-".join(options))
def test_search_options(options):
    dna = seedalign.simulate(300, repeats=0).target
    found = seedalign.search(dna, dna, threads=1, **options)
    assert (found[0].target_start, found[0].target_end) == (0, 300)
    assert seedalign.Aligner(dna, threads=1, **options).search(dna) == found


@pytest.mark.parametrize("name, released", each_of("flags"))
def test_flags(name, released, today):
    present = today["flags"][name]
    for flag, choices in released.items():
        assert flag in present
        assert (choices is None) == (present[flag] is None), f"whether {flag} takes a value has changed"
        # A flag may also leave the check of its choices to the library.
        assert not present[flag] or lost(choices, present[flag]) == [], flag
