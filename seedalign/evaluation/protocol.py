"""The test of Buhler, Keich and Sun (Appendix B): each synteny block is searched; only the seeds change."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seedalign.aligner.options import SearchOptions, Strands
from seedalign.aligner.report import Report
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import union
from seedalign.aligner.search import Search
from seedalign.alignment import aligned_blocks
from seedalign.sampling.samples import Numbers
from seedalign.sampling.spans import RecordFinder, RecordSpan, SpanPair, excerpt, merged, pieces
from seedalign.sampling.tracks import Genome
from seedalign.sequence import Sequences

# Neighbouring alignments are not independent, and blocks are often few, so the bootstrap draws stretches.
STRETCHES = 100
RESAMPLES = 4000

_STRANDS: dict[str, Strands] = {"+": "plus", "-": "minus", ".": "both"}


class Comparison(NamedTuple):
    """What one search compares."""

    target: Sequences
    query: Sequences
    strand: Strands = "both"


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one set of seeds found. `by_stretch` counts its alignments in equal stretches of the targets."""

    by_stretch: Numbers
    covered: int
    report: Report
    cpu_seconds: float

    @property
    def alignments(self) -> int:
        return int(self.by_stretch.sum())


def comparisons_of(target: Genome, query: Genome, span_pairs: Sequence[SpanPair] | None) -> list[Comparison]:
    """One for each span pair that holds DNA of the annotations' kind on both sides, or one for everything."""
    if span_pairs is None:
        found = [Comparison(_kept(target, None), _kept(query, None))]
    else:
        found = [
            Comparison(_kept(target, pair.target), _kept(query, pair.query), _STRANDS[pair.strand])
            for pair in span_pairs
        ]
    return [comparison for comparison in found if comparison.target.size and comparison.query.size]


def run_protocol(
    comparisons: Sequence[Comparison],
    options: SearchOptions,
    resources: Resources,
    on_search: Callable[[], None] = lambda: None,
) -> Outcome:
    """Search each comparison. A target base that is aligned in two of them is covered once."""
    total = sum(comparison.target.size for comparison in comparisons)
    by_stretch, report = np.zeros(STRETCHES, np.int64), Report()
    aligned: dict[str, list[Numbers]] = defaultdict(list)
    seconds, passed = 0.0, 0
    for target, query, strand in comparisons:
        started = time.process_time()
        search = Search(target, query, replace(options, strand=strand), resources)
        found = list(search.alignments(with_evalues=False, with_warnings=False))
        seconds += time.process_time() - started
        report.add(search.report)

        records = RecordFinder(target)
        for alignment in found:
            start = alignment.target_start
            record = records.holding(alignment.target_name, start)
            middle = target.offsets[record] - target.starts[record] + (start + alignment.target_end) // 2
            by_stretch[(passed + middle) * STRETCHES // total] += 1
            offsets, _, lengths = np.array(aligned_blocks(alignment), np.int64).T
            aligned[alignment.target_name].append(start + np.stack((offsets, offsets + lengths)))
        passed += target.size
        on_search()
    return Outcome(by_stretch, sum(map(_union_size, aligned.values())), report, seconds)


def gain(outcome: Outcome, baseline: Outcome) -> float | None:
    """The share by which it found more alignments; None if the baseline found none."""
    return outcome.alignments / baseline.alignments - 1 if baseline.alignments else None


def gain_interval(outcome: Outcome, baseline: Outcome, random_seed: int = 0) -> tuple[float, float] | None:
    """The middle 95% of the gains in paired resamples of the stretches; None if that is unbounded."""
    draws = np.random.default_rng(random_seed).integers(STRETCHES, size=(RESAMPLES, STRETCHES))
    found, base = (side.by_stretch[draws].sum(axis=1) for side in (outcome, baseline))
    gains = np.sort(np.where(base > 0, found / np.maximum(base, 1) - 1, np.inf))
    low, high = gains[RESAMPLES // 40], gains[-1 - RESAMPLES // 40]
    return (float(low), float(high)) if np.isfinite(high) else None


def _kept(genome: Genome, span: RecordSpan | None) -> Sequences:
    """Each exon, or each stretch between two, becomes a record, so that no alignment leaves it."""
    sequences, annotation = genome.sequences, genome.annotation
    if annotation is None:
        return sequences if span is None else excerpt(sequences, [span])
    parts = []
    for record, start, end in [span] if span else pieces(sequences, sequences.size + 1):
        rows = annotation.overlapping(sequences.names[record], start, end)[:, :2].clip(start, end).tolist()
        edges = [edge for exon in merged(RecordSpan(record, *row) for row in rows) for edge in exon[1:]]
        edges = edges if annotation.coding else [start, *edges, end]
        parts += [RecordSpan(record, *part) for part in zip(edges[::2], edges[1::2], strict=True)]
    return excerpt(sequences, [part for part in parts if part.size])


def _union_size(ranges: Iterable[Numbers]) -> int:
    """Of ranges given as a row of starts and a row of ends."""
    starts, ends = union(*np.hstack(list(ranges)))
    return int((ends - starts).sum())
