"""The library's front door for comparing seeds on real sequences."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from seedalign.aligner.options import SearchOptions
from seedalign.aligner.presets import resolve_options
from seedalign.aligner.resources import Resources
from seedalign.aligner.seeding.neighbourhoods import check_neighbourhoods
from seedalign.alignment import Alignment
from seedalign.checks import whole_number
from seedalign.errors import InputError, OptionError, logger
from seedalign.evaluation.known import batches_of
from seedalign.evaluation.protocol import comparisons_of, gain, gain_interval, run_protocol
from seedalign.formats.alignments import read_alignments
from seedalign.formats.score_file import ScoringLike
from seedalign.formats.seed_file import load_seeds
from seedalign.formats.sequences import SequencesLike, read_sequences
from seedalign.formats.streams import FilePath, source_name
from seedalign.models.storage import BackgroundLike, ModelLike, load_background, load_model
from seedalign.pickling import Picklable
from seedalign.sampling.homology import within_pairs
from seedalign.sampling.spans import SpanPair, read_blocks
from seedalign.sampling.tracks import Dna, Genome, check_dna, read_annotation
from seedalign.seeds import Seed, SeedsLike
from seedalign.sensitivity.false_positives import false_positive_rate
from seedalign.sensitivity.measure import seed_sensitivity
from seedalign.sensitivity.rules import compile_seeds

_ALIGNMENTS_AT_ONCE = 1000


@dataclass(frozen=True, kw_only=True)
class Evaluation(Picklable):
    """What one set of seeds found. docs/evaluation.md defines each field.

    `gain` is over the first row, as a share: 0.1 is 10% more alignments. It and its 95% `gain_interval` are
    None if the first row found too little. `sensitivity` needs a model, and `hit_share` known alignments.
    """

    seeds: tuple[Seed, ...]
    alignments: int
    gain: float | None
    gain_interval: tuple[float, float] | None
    covered: int
    seed_matches: int
    cpu_seconds: float
    false_positive_rate: float
    sensitivity: float | None = None
    hit_share: float | None = None


def evaluate(
    target: SequencesLike,
    query: SequencesLike,
    seeds: Iterable[SeedsLike | os.PathLike[str]],
    *,
    blocks: FilePath | None = None,
    dna: Dna = "all",
    target_exons: FilePath | None = None,
    query_exons: FilePath | None = None,
    model: ModelLike | None = None,
    alignments: FilePath | Iterable[Alignment] | None = None,
    background: BackgroundLike | None = None,
    scoring: ScoringLike | None = None,
    bound_repeats: bool = True,
    random_seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Evaluation]:
    """Search with the preset "pipmaker" once for each item of `seeds`: a seed, a set, or a seed file.

    The options are those of `seedalign evaluate`. `progress` gets the searches done, and their total.

    >>> import seedalign
    >>> pair = seedalign.simulate(50_000, identity=0.6)
    >>> contiguous, spaced = seedalign.evaluate(pair.target, pair.query, ["1" * 11, "111010010100110111"])
    >>> spaced.covered > contiguous.covered
    True
    """
    settings = row_options(seeds, scoring, bound_repeats)
    check_dna(dna, bool(target_exons or query_exons))
    random_seed = whole_number("the random seed", random_seed, 0)
    resources = Resources.of(threads)
    predictor, unrelated = None if model is None else load_model(model), load_background(background)

    annotations = read_annotation(target_exons, dna), read_annotation(query_exons, dna)
    sequences = read_sequences(target, default_name="target"), read_sequences(query, default_name="query")
    genomes = Genome(sequences[0], annotations[0]), Genome(sequences[1], annotations[1])
    span_pairs = None if blocks is None else read_blocks(blocks, *sequences)
    comparisons = comparisons_of(*genomes, span_pairs)
    if not comparisons and dna != "all":
        place = "no block holds" if span_pairs else "the inputs do not hold"
        raise InputError(source_name(target_exons or query_exons or ""), f"{place} {dna} DNA on both sides")

    # All that can fail comes before the searches.
    shares = None if alignments is None else _hit_shares(alignments, settings, *genomes, span_pairs)
    rates = [false_positive_rate(*compile_seeds(row.seeds, row.scoring), unrelated) for row in settings]
    predictions = predictor and [
        seed_sensitivity(
            row.seeds, model=predictor, scoring=row.scoring, random_seed=random_seed, threads=threads
        ).sensitivity
        for row in settings
    ]

    done = itertools.count(1)

    def on_search() -> None:
        if progress is not None:
            progress(next(done), len(settings) * len(comparisons))

    outcomes = [run_protocol(comparisons, row, resources, on_search) for row in settings]
    if bounded := [str(number) for number, row in enumerate(outcomes, 1) if row.report.skipped_repeats()]:
        logger.warning(
            "repeats were skipped, so the counts of row %s are too low; mask them, or give "
            "--no-repeat-bounds (bound_repeats=False), which can be very slow",
            ", ".join(bounded),
        )
    return [
        Evaluation(
            seeds=settings[row].seeds,
            alignments=outcome.alignments,
            gain=gain(outcome, outcomes[0]),
            gain_interval=gain_interval(outcome, outcomes[0], random_seed),
            covered=outcome.covered,
            seed_matches=outcome.report.seed_matches,
            cpu_seconds=outcome.cpu_seconds,
            false_positive_rate=rates[row],
            sensitivity=predictions[row] if predictions else None,
            hit_share=shares[row] if shares else None,
        )
        for row, outcome in enumerate(outcomes)
    ]


def row_options(
    seeds: Iterable[SeedsLike | os.PathLike[str]], scoring: ScoringLike | None, bound_repeats: bool
) -> list[SearchOptions]:
    """The protocol's options with each set of seeds."""
    if isinstance(seeds, str | Seed | os.PathLike):
        seeds = [seeds]
    # A score file may be a pipe, so it is read once.
    shared = resolve_options("pipmaker", None, {"scoring": scoring, "bound_repeats": bound_repeats})
    rows = [replace(shared, seeds=load_seeds(row)) for row in seeds]
    if not rows:
        raise OptionError("give at least one set of seeds to evaluate")
    for row in rows:
        check_neighbourhoods(row)
    return rows


def _hit_shares(
    alignments: FilePath | Iterable[Alignment],
    settings: Sequence[SearchOptions],
    target: Genome,
    query: Genome,
    span_pairs: Sequence[SpanPair] | None,
) -> list[float]:
    sequences, source = (target.sequences, query.sequences), "the alignments"
    if isinstance(alignments, str | os.PathLike):
        source = source_name(alignments)
        alignments = read_alignments(alignments, target=sequences[0], query=sequences[1])

    def chosen(stream: Iterator[Alignment]) -> Iterator[Alignment]:
        while batch := list(itertools.islice(stream, _ALIGNMENTS_AT_ONCE)):
            yield from batch if span_pairs is None else within_pairs(batch, span_pairs, *sequences)

    hits, total = [0] * len(settings), 0
    for known in batches_of(chosen(iter(alignments)), target.annotation, query.annotation):
        total += len(known)
        for number, row in enumerate(settings):
            hits[number] += int(known.hit_by(row.seeds, row.scoring).sum())
    if not total:
        raise InputError(source, "no alignment has an unmasked column in the DNA that is evaluated")
    return [count / total for count in hits]
