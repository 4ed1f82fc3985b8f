"""Everything that decides what a search finds. docs/search.md says more of each option."""

from dataclasses import InitVar, dataclass, fields, replace
from typing import Literal

from seedalign.errors import LimitError, OptionError
from seedalign.hit_defaults import DEFAULT_WINDOW, EPSILON, IDENTITY, INDEL_RATE
from seedalign.options import option, options_of
from seedalign.scoring import HOXD70, Scoring
from seedalign.seeds import Seed, parse_seeds

Strands = Literal["both", "plus", "minus"]

LASTZ_SEED = Seed("1110100110010101111", transitions=1)
INNER_SEED = Seed("11T0T0T11")
MOST_SCORE = 10**8
MOST_LENGTH = 2**27
NO_CONFIDENCE = "confidences come from refinement, which is turned off"
# A y-drop may be deeper than the band's 16-bit lanes (csrc/extension/band.h), if they reach this far.
_LEAST_BAND_DEPTH = 40_000

_SEEDS, _FILTER, _INNER, _SELECTION = "seeds", "flank filter", "second search", "selection"
HIT_CRITERION = "hit criterion"
_EXTENSION = "scores and extension (thresholds and drops scale with --scoring)"
_SCORE = {"within": (1, MOST_SCORE), "value_name": "SCORE"}


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """The defaults are the preset `default`. None means "derive it" or "no limit".

    An InitVar is not kept: it changes another option, as `gap_open` changes `scoring`.
    """

    seeds: tuple[Seed, ...] = option(
        (LASTZ_SEED,),
        _SEEDS,
        "patterns like 1101T1, ##-#@# or {0,1,3,5}, joined by commas, or a seed file; +1 allows a "
        "transition, and PATTERN:T is a score seed",
        flag="--seed",
    )
    transitions: InitVar[Literal[0, 1] | None] = option(
        None, _SEEDS, "allow one transition anywhere in a seed (default: 1, but 0 with --seed)"
    )
    strand: Strands = option("both", _SEEDS, "the query's strands to search")
    step: int = option(1, _SEEDS, "index every Nth position of the target", within=(1, MOST_LENGTH))
    # Unlike a step, this spares both inputs. No two such starts overlap, so they are spread more evenly than
    # at random (Frith, Noé and Kucherov 2020).
    sparsity: Literal[1, 2, 4, 8, 16] = option(
        1, _SEEDS, "seed at one position in N of both inputs: where purines end in a pyrimidine"
    )
    ignore_mask: bool = option(False, _SEEDS, "let seeds lie in lower case too")
    mask_simple_repeats: bool = option(
        True, _SEEDS, "simple repeats neither seed nor count towards a threshold", formerly=False
    )
    bound_repeats: bool = option(
        True, _SEEDS, "bound the work that repeats can cause", flag="--repeat-bounds"
    )

    # hit_rules.make_rule checks these, since their ranges depend on the seeds.
    hit: Literal["single", "double", "group"] = option(
        "single", HIT_CRITERION, "a hit is one seed match, two on a diagonal, or a group of them"
    )
    window: int | None = option(
        None, HIT_CRITERION, f"double: the most bases between two starts (default: {DEFAULT_WINDOW})"
    )
    group_size: int | None = option(
        None, HIT_CRITERION, "group: matching bases to cover (default: from the seeds)"
    )
    group_distance: int | None = option(
        None, HIT_CRITERION, "group: rho, the most bases between matches (default: derived)"
    )
    group_diagonals: int | None = option(
        None, HIT_CRITERION, "group: delta, the most diagonals between matches (default: derived)"
    )
    group_identity: float = option(IDENTITY, HIT_CRITERION, "group: the identity behind rho and the size")
    indel_rate: float = option(INDEL_RATE, HIT_CRITERION, "group: the indel rate behind delta")
    epsilon: float = option(EPSILON, HIT_CRITERION, "group: the share of links that rho and delta may miss")

    hit_filter: bool = option(True, _FILTER, "drop single hits whose flanks are unlike")
    filter_side: int | None = option(
        None, _FILTER, "the most that one flank may cost (default: derived)", within=(0, 96)
    )
    filter_both: int | None = option(
        None, _FILTER, "or that both may cost together (default: derived)", within=(0, 192)
    )

    scoring: Scoring = option(
        HOXD70,
        _EXTENSION,
        "hoxd70, hoxd55, human-chimp, blastn, yass, MATCH,MISMATCH, MATCH,TRANSITION,TRANSVERSION, "
        "or a LASTZ score file (default: hoxd70)",
        value_name="SCORES",
    )
    gap_open: InitVar[int | None] = option(
        None, _EXTENSION, f"a gap of k bases costs open + k*extend (default: {HOXD70.gap_open})"
    )
    gap_extend: InitVar[int | None] = option(None, _EXTENSION, f"(default: {HOXD70.gap_extend})")
    x_drop: int = option(910, _EXTENSION, "the fall that ends an ungapped extension", **_SCORE)
    hsp_threshold: int = option(3000, _EXTENSION, "that an ungapped extension needs", **_SCORE)
    entropy: bool = option(True, _EXTENSION, "count a skewed composition against a weak HSP")
    gapped: bool = option(True, _EXTENSION, "report HSPs, with no gaps", flag="--ungapped", negated=True)
    y_drop: int = option(9400, _EXTENSION, "the fall that ends a gapped extension", **_SCORE)
    band: int | None = option(
        None,
        _EXTENSION,
        "a fixed band of N diagonals on each side (default: adaptive)",
        within=(0, MOST_LENGTH),
    )
    refine: bool = option(False, _EXTENSION, "align the most probable pairs, and give each a confidence")
    min_confidence: float | None = option(
        None,
        _EXTENSION,
        "refine, and leave less probable pairs unaligned (default: 0.13 in search, 0.4 in chain)",
        within=(0, 1),
        value_name="P",
    )
    gapped_threshold: int = option(3000, _EXTENSION, "that an alignment needs", **_SCORE)
    evalue: float | None = option(
        None,
        _EXTENSION,
        "report the alignments with at most this E-value instead",
        within=(1e-300, 1e12),
        value_name="E",
    )

    inner: bool = option(False, _INNER, "search again between neighbouring alignments")
    inner_seed: Seed = option(INNER_SEED, _INNER, "its seed", value_name="SEED")
    inner_evalue: float = option(
        0.002, _INNER, "chance alignments allowed in a gap", within=(1e-300, 10), value_name="E"
    )
    inner_window: int = option(20_000, _INNER, "the longest gap searched", within=(1, 100_000))

    non_overlapping: bool = option(
        False, _SELECTION, "drop what overlaps a better alignment in both sequences"
    )
    chain: bool = option(
        False, _SELECTION, "keep the best collinear chain of each strand of each pair of records"
    )
    one_to_one: bool = option(False, _SELECTION, "keep each base's best alignment")
    min_identity: float = option(0.0, _SELECTION, "matches over columns, as 0.8 or 80%", within=(0, 1))
    min_length: int = option(0, _SELECTION, "columns, gaps included")
    min_score: int = option(
        0, _SELECTION, "drop lower scores, without changing the search", value_name="SCORE"
    )
    min_entropy: float = option(
        0.0,
        _SELECTION,
        "of matching triplets, 0 to 6: drops simple repeats",
        within=(0, 6),
        value_name="BITS",
    )

    def __post_init__(self, transitions: int | None, gap_open: int | None, gap_extend: int | None) -> None:
        values = {
            field.name: SEARCH_OPTIONS[field.name].checked(getattr(self, field.name))
            for field in fields(self)
        }
        if transitions is not None:
            values["seeds"] = parse_seeds(replace(seed, transitions=transitions) for seed in self.seeds)
        values["scoring"] = replace(
            self.scoring,
            gap_open=self.scoring.gap_open if gap_open is None else gap_open,
            gap_extend=self.scoring.gap_extend if gap_extend is None else gap_extend,
        )
        vars(self).update(values)
        if self.inner_seed.threshold is not None or self.inner_seed.weight > 10:
            raise OptionError("inner_seed must weigh at most 10, and cannot be a score seed")
        if self.inner and not self.gapped:
            raise OptionError(
                "the second search (inner) makes gapped alignments; turn it off for ungapped output"
            )
        self._check_score_range()

    @property
    def threshold(self) -> int:
        """The score that a reported alignment needs."""
        return self.gapped_threshold if self.gapped else self.hsp_threshold

    def _check_score_range(self) -> None:
        from seedalign._kernels.extension import band_depth

        scoring = self.scoring
        scores = (scoring.ambiguous, scoring.both_ambiguous, *sum(scoring.matrix, ()))
        if max(*map(abs, scores), scoring.gap_open, scoring.gap_extend) > MOST_SCORE // 100:
            raise LimitError(
                f"scores and gap costs may be at most {MOST_SCORE // 100:,}; divide them all by one factor"
            )
        depth = band_depth(max(scores), min(scores), scoring.gap_open, scoring.gap_extend)
        if self.gapped and depth < min(self.y_drop, _LEAST_BAND_DEPTH):
            raise LimitError(
                "the scores are too large for gapped extension: "
                + (f"they allow a y-drop of {depth:,}; lower it, or " if depth > 0 else "")
                + "scale the scores down"
            )


SEARCH_OPTIONS = options_of(SearchOptions)
