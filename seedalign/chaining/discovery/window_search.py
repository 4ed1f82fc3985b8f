"""Searching many small windows, each with a seed and thresholds that follow its area."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from seedalign._kernels.extension import HSP
from seedalign._kernels.paths import best_chain
from seedalign._kernels.spans import SpanReader
from seedalign.aligner.comparison import Comparison
from seedalign.aligner.evalues.statistics import KarlinAltschul
from seedalign.aligner.extension.gapped import GappedExtender
from seedalign.aligner.extension.ungapped import Hsps, best_first, make_xdrop
from seedalign.aligner.extension.windows import hsps_in_windows, with_thresholds
from seedalign.aligner.options import SearchOptions
from seedalign.aligner.part import Part
from seedalign.aligner.report import Report
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.discovery.windows import Windows
from seedalign.parallel import map_threads
from seedalign.seeds import parse_seeds
from seedalign.sequence import COMPLEMENTS, Sequences, record_origins

# Of weights 5 to 12, from `seedalign design --type transition --transition-positions 4 --identity 0.66
# --transition 0.18 --length 48 --method climb`, each with a span of at most its weight + 8.
_SEEDS = parse_seeds(
    [
        "1TTT00T101",
        "1T0T0100TT011",
        "1T01T10001TT1",
        "1T110TT00110T01",
        "11T0T10010T01T11",
        "11T10T101TT0111",
        "111T10T0110T1T11",
        "111T0T1T0110101T11",
    ]
)
_BATCH_BASES = 1 << 20


@dataclass(frozen=True, kw_only=True)
class WindowSearch:
    """`chance` gives the score at which a window has `options.inner_evalue` false alignments."""

    target: Sequences
    query: Sequences
    options: SearchOptions
    resources: Resources
    chance: KarlinAltschul

    def alignments(self, windows: Windows, *, use_mask: bool, matches_a_base: float) -> ChainSet:
        """A window's seed is the lightest that has so few chance matches for each base of its two sides."""
        batch_numbers = np.cumsum(windows.heights + windows.widths) // _BATCH_BASES
        cuts = (np.flatnonzero(np.diff(batch_numbers)) + 1).tolist()
        batches = [windows.take(slice(*span)) for span in pairwise((0, *cuts, len(windows))) if span[1]]
        found = map_threads(
            lambda batch: self._search(batch, use_mask, matches_a_base), batches, self.resources.threads
        )
        return ChainSet.join(found)

    def _search(self, windows: Windows, use_mask: bool, matches_a_base: float) -> ChainSet:
        # Each side of a window becomes a record of its own, so that no extension leaves the window.
        target, query = (
            Part(
                excerpts,
                (0, excerpts.size),
                use_mask=use_mask,
                mask_simple_repeats=self.options.mask_simple_repeats,
            )
            for excerpts in self._excerpts(windows)
        )
        comparison = Comparison(
            target=target,
            query=query,
            options=self.options,
            resources=replace(self.resources, threads=1),
            report=Report(),
        )
        boxes = np.column_stack(
            [edges for part in (target, query) for edges in (part.text.starts[:-1], part.text.starts[1:] - 1)]
        )
        rows = with_thresholds(boxes, self.chance, self.options.inner_evalue)
        xdrop = make_xdrop(comparison, self.options.hsp_threshold)
        choices = _seed_choices(windows, matches_a_base)
        hsps = [hsps_in_windows(xdrop, _SEEDS[seed], rows[choices == seed]) for seed in np.unique(choices)]
        extender = GappedExtender(comparison)
        extender.extend(best_first(_collinear(np.concatenate([np.empty(0, HSP), *hsps]))))
        return _placed(ChainSet.from_table(comparison.in_records(extender.finish())), windows)

    def _excerpts(self, windows: Windows) -> tuple[Sequences, Sequences]:
        records, reverse = windows.query_record, windows.reverse
        lefts = np.where(reverse, self.query.lengths[records] - windows.query_end, windows.query_start)
        forward = np.zeros_like(reverse)
        return (
            _as_records(self.target, windows.target_record, windows.target_start, windows.heights, forward),
            _as_records(self.query, records, lefts, windows.widths, reverse),
        )


def _as_records(
    genome: Sequences, records: Numbers, starts: Numbers, lengths: Numbers, reverse: Numbers
) -> Sequences:
    """Spans of the forward strand, reverse-complemented where `reverse` says so."""
    places = record_origins(genome, records) + starts
    offsets = np.append(0, np.cumsum(lengths))
    letters = SpanReader(genome.letters).join(places, lengths, reverse, COMPLEMENTS)
    return Sequences("windows", [""] * len(lengths), lengths, np.zeros_like(lengths), offsets, letters)


def _seed_choices(windows: Windows, matches_a_base: float) -> Numbers:
    """A seed of weight w has height × width / 4^w chance matches."""
    heights, widths = windows.heights.astype(float), windows.widths.astype(float)
    words_needed = heights * widths / (heights + widths) / matches_a_base
    return np.asarray(np.searchsorted([4**seed.weight for seed in _SEEDS[:-1]], words_needed))


def _collinear(hsps: Hsps) -> Hsps:
    """The best series in each window. The rest are mostly other copies of repeats, and not worth extending.

    One series through the whole batch is that, since each window lies past the last on both sides.
    """
    if not len(hsps):
        return hsps
    quarters = hsps["length"].astype(np.int64) // 4
    targets, queries = hsps["target_start"] + quarters, hsps["query_start"] + quarters
    events = np.argsort(np.concatenate((targets + 2 * quarters + 1, targets)), kind="stable")
    ends = np.sort(queries + 2 * quarters + 1)
    start_ranks, end_ranks = (
        np.searchsorted(ends, queries, "right"),
        np.searchsorted(ends, queries + 2 * quarters + 1),
    )
    return hsps[
        best_chain(events, start_ranks, end_ranks, np.maximum(1, hsps["score"] - hsps["needed"] // 2))
    ]


def _placed(found: ChainSet, windows: Windows) -> ChainSet:
    """From the coordinates of the excerpts, whose record numbers are their windows', to the genomes'."""
    homes = windows.take(found.target_record)
    shifts = np.column_stack((homes.target_start, homes.query_start, np.zeros(len(homes), np.int64)))
    return replace(
        found,
        target_record=homes.target_record,
        query_record=homes.query_record,
        reverse=homes.reverse,
        blocks=found.blocks + np.repeat(shifts, found.block_counts, axis=0),
    )
