"""The stages from two genomes to their chains and nets, in order and timed."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from seedalign import __version__
from seedalign.aligner.options import NO_CONFIDENCE, SearchOptions
from seedalign.aligner.presets import resolve_options
from seedalign.aligner.resources import Resources
from seedalign.aligner.tiling.schedule import Progress, Schedule
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.cleaning import cleaned
from seedalign.chaining.confidence import Confidence
from seedalign.chaining.discovery.anchors import find_anchors
from seedalign.chaining.discovery.filling import fill
from seedalign.chaining.discovery.plan import Plan, choose_plan
from seedalign.chaining.folder import SUMMARY_FORMAT, SUMMARY_VERSION, Folder, write_summary
from seedalign.chaining.gaps import with_leftmost_gaps
from seedalign.chaining.linking import DEFAULT_MIN_SCORE, link
from seedalign.chaining.net import NET_MIN_SCORE, Net
from seedalign.chaining.options import ANCHOR_OPTIONS, CHAIN_OPTIONS, ChainOptions
from seedalign.chaining.realignment import realigned
from seedalign.chaining.repeat_filter import without_repeats
from seedalign.chaining.results import Chaining, Chains, fill_rows, named_chains
from seedalign.chaining.scorer import ChainScorer
from seedalign.chaining.synteny import annotate
from seedalign.errors import OptionError, logger
from seedalign.formats import large_arrays
from seedalign.formats.alignments import check_names
from seedalign.formats.gap_cost_file import load_gap_costs
from seedalign.formats.spill import require_temporary_room
from seedalign.formats.streams import FilePath
from seedalign.gap_costs import NAMED_GAP_COSTS
from seedalign.sequence import Sequences

# A genome's blocks lie in temporary files. For each base of the smaller genome, one set of them takes this
# much: measured for human and mouse, and estimated from the spacing of indels for the others.
_SET_BYTES_A_BASE = {"same species": 0.01, "close": 0.15, "distant": 0.4, "remote": 0.1}
_SETS_AT_ONCE = 4


@dataclass(frozen=True)
class Request:
    """What the user asked for."""

    resources: Resources
    output: FilePath | None = None
    plot: bool | FilePath = False
    preset: str | None = None
    profile: FilePath | None = None
    schedule: Schedule = field(default_factory=Schedule)
    # Those of ChainOptions, and those of the search for anchors.
    options: Mapping[str, Any] = field(default_factory=dict)
    # Told what was chosen, in words; and each stage's name, with the share of it that is done.
    on_choice: Callable[[str], None] = lambda _: None
    on_progress: Callable[[str, float], None] = lambda *_: None


class ChainRun:
    """Checks a request before any sequence is read. `inputs` are files that must not be written over."""

    def __init__(self, request: Request, inputs: Iterable[FilePath]) -> None:
        self._started = time.perf_counter()
        self._seconds: dict[str, float] = {}
        self._request = request
        given = {name: value for name, value in request.options.items() if value is not None}
        if unknown := sorted(set(given) - set(CHAIN_OPTIONS) - set(ANCHOR_OPTIONS)):
            raise OptionError(f"there is no chain option {unknown[0]!r}")
        if "min_confidence" in given and not given.setdefault("refine", True):
            raise OptionError(NO_CONFIDENCE)
        self._options = options = ChainOptions(
            **{name: given[name] for name in given if name in CHAIN_OPTIONS}
        )
        self._overrides = {name: value for name, value in given.items() if name in ANCHOR_OPTIONS}
        self._asked = resolve_options(request.preset or "default", request.profile, self._overrides)
        self._gap_costs = None if options.gap_costs is None else load_gap_costs(options.gap_costs)
        self._folder = None if request.output is None else Folder(request.output, options, request.plot)
        if self._folder:
            self._folder.check(
                [*inputs, *filter(None, (options.alignments, options.gap_costs, request.profile))]
            )
        elif options.maf or request.plot:
            raise OptionError("the MAF and the plot are written with the other files; give an output folder")

    def run(self, read: Callable[[], tuple[Sequences, Sequences]]) -> Chaining:
        options, resources = self._options, self._request.resources
        with self._stage("reading"):
            target, query = read()
            check_names("chain", target, query)
        plan = self._plan(target, query)
        search = plan.options if plan else self._asked
        scale = search.scoring.scale
        table = os.fspath(options.gap_costs or (plan.gap_costs if plan else "loose"))
        costs = self._gap_costs or NAMED_GAP_COSTS[table]
        # A file's costs are meant for the user's own scores.
        costs = costs.scaled(scale) if any(costs is named for named in NAMED_GAP_COSTS.values()) else costs
        min_score = round(DEFAULT_MIN_SCORE * scale) if options.min_score is None else options.min_score
        scorer = ChainScorer(
            target, query, search.scoring, costs, threads=resources.threads, memory=resources.memory
        )
        description = f"{plan.describe()}, " if plan else ""
        description += f"{table} gap costs, chains of {min_score:,} or more"

        chains = self._first_pieces(scorer, search, description)
        # A weak chain may yet be filled into a strong one.
        least = min(min_score, round(DEFAULT_MIN_SCORE * scale)) if options.fill else min_score
        with self._stage("linking"):
            chains = link(chains, scorer, min_score=least)
        if options.fill:
            with self._stage("filling") as schedule:
                chains = fill(chains, scorer, search, resources, min_score=least, schedule=schedule)
                chains = with_leftmost_gaps(chains, scorer).best_first()
                chains = chains.take(chains.score >= min_score)
        if options.clean:
            with self._stage("cleaning"):
                chains = cleaned(chains, scorer, min_score=min_score)
        if options.repeat_filter:
            with self._stage("filtering"):
                chains = without_repeats(chains, scorer)
        confidence = Confidence(chains, [])
        if options.refine:
            with self._stage("realigning") as schedule:
                confidence = realigned(
                    chains,
                    scorer,
                    resources,
                    min_score=min_score,
                    min_confidence=search.min_confidence,
                    keep_confidence=options.confidence,
                    schedule=schedule,
                )

        settings = self._settings(plan, search) | {"gap_costs": table, "min_score": min_score}
        return self._finish(confidence, scorer, _heading(target, query, plan) | {"settings": settings})

    def _plan(self, target: Sequences, query: Sequences) -> Plan | None:
        """None if nothing is to be searched."""
        request = self._request
        if self._options.alignments is not None and not self._options.fill:
            return None

        with self._stage("planning"):
            plan = choose_plan(
                target, query, request.resources, preset=request.preset, profile=request.profile,
                overrides=self._overrides,
            )  # fmt: skip
        set_bytes = _SET_BYTES_A_BASE[plan.distance.kinship] * min(target.size, query.size)
        if set_bytes >= large_arrays.LEAST_BYTES:
            require_temporary_room(_SETS_AT_ONCE * set_bytes)
        return plan

    def _first_pieces(self, scorer: ChainScorer, search: SearchOptions, description: str) -> ChainSet:
        if self._options.alignments is not None:
            from seedalign.chaining.foreign import read_pieces

            with self._stage("reading alignments"):
                pieces = read_pieces(self._options.alignments, scorer, search, self._request.resources)
            self._request.on_choice(f"{len(pieces):,} alignments; {description}")
            return pieces

        self._request.on_choice(description)
        with self._stage("anchoring") as schedule:
            return find_anchors(scorer.target, scorer.query, search, self._request.resources, schedule)

    def _finish(self, confidence: Confidence, scorer: ChainScorer, summary: dict[str, Any]) -> Chaining:
        chains = confidence.chains
        target, query, threads = scorer.target, scorer.query, scorer.threads_for(chains)
        with self._stage("netting"):
            net = Net.of(chains, min_score=NET_MIN_SCORE * scorer.scale, threads=threads)
            notes = annotate(net, query.lengths, threads=threads)
            over, in_all = net.subset()
            reciprocal, in_over = Net.of(
                over, min_score=0, query_lengths=query.lengths, threads=threads
            ).subset()
            sets = {
                "all": named_chains(chains, np.arange(len(chains)), target, query, confidence),
                "over": named_chains(over, in_all, target, query, confidence),
                "reciprocal": named_chains(reciprocal, in_all[in_over], target, query, confidence),
            }
            summary |= {name: _figures(named) for name, named in sets.items()}
            lifted = sets["over"].aligned_bases
            summary["identity"] = (
                round(int(scorer.tallies(over).matches.sum()) / lifted, 6) if lifted else None
            )
        result = Chaining(**sets, summary=summary, _fills=fill_rows(net, notes))
        if self._folder:
            with self._folder.open() as place:
                with self._stage("writing"):
                    self._folder.write(place, result, net, notes, scorer, confidence)
                write_summary(place, summary | self._times())
        summary |= self._times()
        if not lifted:
            what = "no chain is strong enough for the net" if len(chains) else "no chains were found"
            logger.warning("%s between %s and %s; they may be unrelated", what, target.source, query.source)
        return result

    @contextmanager
    def _stage(self, name: str) -> Iterator[Schedule]:
        def on_progress(progress: Progress) -> None:
            self._request.on_progress(name, progress.done / max(1, progress.total))

        started = time.perf_counter()
        self._request.on_progress(name, 0)
        with large_arrays.paged_out():
            yield replace(self._request.schedule, on_progress=on_progress)
        self._seconds[name] = time.perf_counter() - started

    def _times(self) -> dict[str, Any]:
        seconds = self._seconds | {"total": time.perf_counter() - self._started}
        return {"seconds": {stage: round(value, 3) for stage, value in seconds.items()}}

    def _settings(self, plan: Plan | None, search: SearchOptions) -> dict[str, Any]:
        options, scoring = self._options, search.scoring
        settings = {name: getattr(options, name) for name in CHAIN_OPTIONS}
        settings["alignments"] = options.alignments and os.fspath(options.alignments)
        settings["scoring"] = vars(scoring) | {"matrix": [*map(list, scoring.matrix)]}
        if plan:
            settings["search"] = {
                name: value for name, value in vars(search).items() if name in ANCHOR_OPTIONS
            }
            settings["search"]["seeds"] = [*map(str, search.seeds)]
            del settings["search"]["scoring"]
        return settings


def _heading(target: Sequences, query: Sequences, plan: Plan | None) -> dict[str, Any]:
    heading: dict[str, Any] = {"format": SUMMARY_FORMAT, "version": SUMMARY_VERSION, "seedalign": __version__}
    for name, side in (("target", target), ("query", query)):
        heading[name] = {"source": side.source, "records": len(side), "bases": side.size}
    names = ("kinship", "identity", "shared")
    return heading | {"distance": plan and {name: getattr(plan.distance, name) for name in names}}


def _figures(chains: Chains) -> dict[str, int]:
    return {"chains": len(chains), "aligned_bases": chains.aligned_bases, "n50": chains.n50}
