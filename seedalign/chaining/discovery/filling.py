"""Filling chains: searching their gaps and past their ends, and linking them again with what is found.

Position has already chosen the copy there, so seeds can be light and repeats may seed, as in RepeatFiller.
What one round finds cuts a gap into smaller ones, which the next round searches with lighter seeds.

The constants were set by trial on human against mouse and chicken, for the least time that loses under 1% of
the bases that a more thorough filling lifts.
"""

from dataclasses import asdict, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.evalues.statistics import KarlinAltschul, gc_percent
from seedalign.aligner.extension.windows import window_chance
from seedalign.aligner.options import SearchOptions
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import LENGTH, TARGET
from seedalign.aligner.tiling import units
from seedalign.aligner.tiling.schedule import Schedule
from seedalign.aligner.tiling.store import settings_of
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.discovery.novelty import only_new
from seedalign.chaining.discovery.window_search import WindowSearch
from seedalign.chaining.discovery.windows import Windows, windows_of
from seedalign.chaining.linking import link
from seedalign.chaining.scorer import ChainScorer
from seedalign.chaining.sections import around, sections, within
from seedalign.gap_costs import GapCosts
from seedalign.sequence import Sequences, record_origins

# Filling ends when a round adds less than this share to the aligned bases.
_MOST_ROUNDS, _LEAST_GAIN = 6, 0.01
# Most extensions in a window start by chance, and lower drops end them sooner.
_X_DROP_SHARE, _Y_DROP_SHARE = 0.45, 0.5
# Chance seed matches for each base of a window's sides. Inversions are rare, and must be strong to count.
_MATCHES_A_BASE, _INVERSION_MATCHES_A_BASE = 0.2, 0.05
# A chain is searched past its ends by a base for each 8 of its score, within these bounds.
_SCORE_FOR_A_BASE, _LEAST_REACH, _MOST_REACH = 8, 300, 5000
# In a larger window, a repeat has too many copies for position to choose.
_LARGEST_UNMASKED_SIDE = 30_000
_SHORTEST_INVERSION = 40
_LEAST_PARALOGUE_SCORE = 10_000
# The bases of all windows' sides, for each base of the target, and beyond that. This keeps the cost linear.
_LEADING_COVER, _PARALOGUE_COVER, _SPARE_BASES = 8, 1, 1 << 20
# The resolution at which chains compete to lead.
_BIN = 256


def fill(
    chains: ChainSet,
    scorer: ChainScorer,
    options: SearchOptions,
    resources: Resources,
    *,
    min_score: int,
    schedule: Schedule,
) -> ChainSet:
    """The chains with what lies in and beside them, best first."""
    target, query = scorer.target, scorer.query
    window_options = replace(
        options,
        hit="single",
        x_drop=max(1, round(_X_DROP_SHARE * options.x_drop)),
        y_drop=max(1, round(_Y_DROP_SHARE * options.y_drop)),
    )
    chance = window_chance(options.scoring, gc_percent(target, query))
    stage = units.Stage(
        name="filling",
        work=partial(_fill_section, window_options, chance, scorer.gap_costs, min_score),
        settings=settings_of(options) | {"gap_costs": asdict(scorer.gap_costs), "least_score": min_score},
    )
    spans = sections(target, units.UNIT_BASES)
    filled = units.finished_units(
        stage,
        (vars(around(chains, target, span)) | {"section": np.array(span)} for span in spans),
        count=len(spans),
        inputs=(target, query),
        resources=resources,
        schedule=schedule,
    )
    pieces = ChainSet.join([ChainSet(**arrays) for arrays in filled])
    del filled
    return link(pieces, scorer, min_score=min_score) if len(spans) > 1 else pieces.best_first()


def _fill_section(
    options: SearchOptions,
    chance: KarlinAltschul,
    gap_costs: GapCosts,
    min_score: int,
    unit: units.Arrays,
    target: Sequences,
    query: Sequences,
    resources: Resources,
) -> units.Arrays:
    start, end = unit.pop("section").tolist()
    scorer = ChainScorer(
        target, query, options.scoring, gap_costs, threads=resources.threads, memory=resources.memory
    )
    search = WindowSearch(target=target, query=query, options=options, resources=resources, chance=chance)
    group, filler = ChainSet(**unit).best_first(), _Filler(search, scorer, start, end)
    for number in range(1 + _MOST_ROUNDS):
        new = only_new(filler.search_round(group) if number else filler.search_unique(group), group)
        if len(new):
            group = link(ChainSet.join([group, new]), scorer, min_score=min_score)
        if number and new.aligned_bases().sum() <= _LEAST_GAIN * group.aligned_bases().sum():
            break
    return vars(within(group, target, (start, end)))


class _Filler:
    """Searches around the chains of the target's letters [start, end), and never the same window twice.

    A chain leads if it is the best one over most of its target bases. Only there does position vouch for a
    repeat, so the other chains, of paralogues, keep the mask.
    """

    def __init__(self, search: WindowSearch, scorer: ChainScorer, start: int, end: int) -> None:
        self._search, self._scale, self._start, self._end = search, scorer.scale, start, end
        self._leading_bases = _LEADING_COVER * (end - start) + _SPARE_BASES
        self._leading = _Allowance(self._leading_bases)
        self._paralogous = _Allowance(_PARALOGUE_COVER * (end - start) + _SPARE_BASES)

    def search_unique(self, chains: ChainSet) -> ChainSet:
        """The first round keeps the mask. Otherwise two young copies of a repeat, inserted in one gap by
        chance, outscore the weak orthologous DNA there and take its place."""
        search, allowance = self._search, _Allowance(self._leading_bases)
        windows = allowance.grant(self._windows(chains.take(self._leads(chains))))
        small = windows.take(np.minimum(windows.heights, windows.widths) <= _LARGEST_UNMASKED_SIDE)
        return search.alignments(
            small, use_mask=not search.options.ignore_mask, matches_a_base=_MATCHES_A_BASE
        )

    def search_round(self, chains: ChainSet) -> ChainSet:
        """The chains come best first, which is the order in which they spend the allowances."""
        search, leads = self._search, self._leads(chains)
        paralogous = ~leads & (chains.score >= _LEAST_PARALOGUE_SCORE * self._scale)
        windows = self._leading.grant(self._windows(chains.take(leads)))
        others = self._paralogous.grant(self._windows(chains.take(paralogous)))
        sides = np.minimum(windows.heights, windows.widths)
        small, use_mask = sides <= _LARGEST_UNMASKED_SIDE, not search.options.ignore_mask
        found = [
            search.alignments(windows.take(small), use_mask=False, matches_a_base=_MATCHES_A_BASE),
            search.alignments(windows.take(~small), use_mask=use_mask, matches_a_base=_MATCHES_A_BASE),
            search.alignments(others, use_mask=use_mask, matches_a_base=_MATCHES_A_BASE),
        ]
        if search.options.strand == "both":
            inverted = windows.take(sides >= _SHORTEST_INVERSION).inverted(search.query)
            found += [
                search.alignments(inverted, use_mask=use_mask, matches_a_base=_INVERSION_MATCHES_A_BASE)
            ]
        return ChainSet.join(found)

    def _windows(self, chains: ChainSet) -> Windows:
        reaches = (chains.score / self._scale / _SCORE_FOR_A_BASE).clip(_LEAST_REACH, _MOST_REACH)
        return windows_of(chains, reaches.astype(np.int64), self._search.target, self._search.query)

    def _leads(self, chains: ChainSet) -> NDArray[np.bool_]:
        target, blocks = self._search.target, chains.blocks[chains.block_rows()]
        owners = np.repeat(np.arange(len(chains)), chains.block_counts)
        origins = record_origins(target, chains.target_record[owners])
        middles = origins + blocks[:, TARGET] + blocks[:, LENGTH] // 2
        bins = (middles.clip(self._start, self._end) - self._start) // _BIN
        best_in_bin = np.full((self._end - self._start) // _BIN + 1, len(chains))
        np.minimum.at(best_in_bin, bins, owners)
        led_bases = np.bincount(owners, blocks[:, LENGTH] * (best_in_bin[bins] == owners), len(chains))
        return np.asarray(2 * led_bases > chains.aligned_bases())


class _Allowance:
    """So many bases of windows' sides, and the windows that they have been spent on."""

    def __init__(self, bases: int) -> None:
        self._left, self._granted = bases, Windows.from_rows(np.empty(0, np.int64))

    def grant(self, windows: Windows) -> Windows:
        """The new ones, in order, while the bases last."""
        windows = windows.without(self._granted)
        windows = windows.take(np.cumsum(windows.heights + windows.widths) <= self._left)
        self._left -= int((windows.heights + windows.widths).sum())
        self._granted = Windows.from_rows(np.concatenate((self._granted.rows(), windows.rows())))
        return windows
