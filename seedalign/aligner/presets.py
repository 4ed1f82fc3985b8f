"""Named settings, and how a preset, a profile and the user's own options combine."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from seedalign.aligner.options import NO_CONFIDENCE, SEARCH_OPTIONS, SearchOptions
from seedalign.errors import InputError, OptionError
from seedalign.formats.score_file import load_scoring_and_settings
from seedalign.formats.seed_file import load_seeds
from seedalign.seeds import parse_seed


class Preset(NamedTuple):
    purpose: str
    changes: Mapping[str, Any]


SHORTEST_MATCH = 18

PRESETS = {
    "default": Preset("about what LASTZ finds", {}),
    "fast": Preset("close relatives", {"seeds": "1110101100110010101111", "step": 2, "y_drop": 5000}),
    "sensitive": Preset(
        "finds the most",
        {
            "seeds": Path(__file__).with_name("sensitive.seeds"),
            "hsp_threshold": 2400,
            "filter_side": 44,
            "filter_both": 102,
            # The second search finds what lies past a long fall, without aligning the DNA on the way.
            "y_drop": 5000,
            "inner": True,
            "refine": True,
        },
    ),
    # A match scores 1 and a mismatch -1. One of the seeds hits any 18 bases that match, any 20 with one
    # mismatch and any 22 with two. Of the pairs of weight 12 that do, these miss the fewest 24s with three.
    "short": Preset(
        "primers, probes and small RNAs",
        {
            "seeds": "1110111110100111,1110100111011111",
            "ignore_mask": True,
            "mask_simple_repeats": False,
            "hit_filter": False,
            "entropy": False,
            "scoring": "yass",
            "x_drop": 8,
            "y_drop": 12,
            "hsp_threshold": 15,
            "gapped_threshold": SHORTEST_MATCH,
        },
    ),
    # Appendix B of Buhler, Keich and Sun keeps the alignments that score over 3000.
    "pipmaker": Preset(
        "the seed papers' protocol",
        {
            "seeds": "111010010100110111",
            "hit_filter": False,
            "entropy": False,
            "mask_simple_repeats": False,
            "band": 64,
            "gapped_threshold": 3001,
            "non_overlapping": True,
        },
    ),
    # Section 3.3 of Noé and Kucherov.
    "yass": Preset(
        "the YASS paper's",
        {
            "seeds": "##@-#@#--#-###",
            "hit": "group",  # The derived sizes are the paper's: 10 at weight 9, and 12 at weight 11.
            "scoring": "yass",
            "x_drop": 10,
            "y_drop": 25,
            "hsp_threshold": 20,
            "gapped_threshold": 20,
            "evalue": 1e-3,
            "mask_simple_repeats": False,
            "min_entropy": 2.8,  # The program's default, which the paper does not mention.
        },
    ),
}

SCORE_VALUED = ("x_drop", "y_drop", "hsp_threshold", "gapped_threshold")


def resolve_options(
    preset: str = "default",
    profile: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> SearchOptions:
    """The preset, then the profile, then the overrides that are not None."""
    if preset not in PRESETS:
        raise OptionError(f"there is no preset {preset!r}; choose from {', '.join(PRESETS)}")
    return changed_options(_override(SearchOptions(), PRESETS[preset].changes), profile, overrides or {})


def changed_options(
    options: SearchOptions, profile: str | os.PathLike[str] | None, overrides: Mapping[str, Any]
) -> SearchOptions:
    """These options, then the profile, then the overrides that are not None."""
    from seedalign.aligner.seeding.criteria import criterion_of
    from seedalign.aligner.seeding.neighbourhoods import check_neighbourhoods

    if profile is not None:
        from seedalign.formats.profile_file import read_profile

        try:
            options = _override(options, read_profile(profile))
        except OptionError as error:
            raise InputError(os.fspath(profile), str(error)) from None
    options = _override(options, overrides)
    # Bad combinations fail here, before any sequence is read.
    check_neighbourhoods(options)
    criterion_of(options)
    return options


def _override(options: SearchOptions, overrides: Mapping[str, Any]) -> SearchOptions:
    if unknown := sorted(set(overrides) - set(SEARCH_OPTIONS)):
        raise OptionError(f"there is no search option {unknown[0]!r}")
    given = {name: value for name, value in overrides.items() if value is not None}
    if "seeds" in given:
        given["seeds"] = load_seeds(given["seeds"])
    if isinstance(given.get("inner_seed"), str):
        given["inner_seed"] = parse_seed(given["inner_seed"])
    scoring, file_settings = load_scoring_and_settings(given.get("scoring", options.scoring))
    given = file_settings | given | {"scoring": scoring}

    # What follows from the given options, unless it is given too.
    ratio = scoring.scale / options.scoring.scale
    implied: dict[str, Any] = {name: max(1, round(getattr(options, name) * ratio)) for name in SCORE_VALUED}
    if scoring.matrix != options.scoring.matrix or "hsp_threshold" in given:
        implied |= {"filter_side": None, "filter_both": None}
    if "evalue" in given:
        implied["gapped_threshold"] = 1  # The E-value stands in for the threshold.
    if not given.get("gapped", True):
        implied["inner"] = False
    if not (given.get("gapped", True) and given.get("refine", True)):
        if "min_confidence" in given:
            raise OptionError(NO_CONFIDENCE)
        implied["min_confidence"] = None  # A profile's would turn refinement on again.
    return replace(options, **implied | given)
