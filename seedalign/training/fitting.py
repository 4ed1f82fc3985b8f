"""Models of alignments and of backgrounds, estimated from samples."""

from collections.abc import Iterable

import numpy as np

from seedalign._kernels.baum_welch import expected_counts
from seedalign.aligner.results.table import ranges
from seedalign.errors import OptionError
from seedalign.models.columns import MATCH_COLUMNS, Columns
from seedalign.models.tables import MAX_LENGTH, Reals
from seedalign.models.types import Background, CodonModel, MarkovModel
from seedalign.sampling.lsh import window_starts
from seedalign.sampling.samples import NO_FRAME, Codes, Numbers, Sample

# Baum-Welch stops when a round gains less log-likelihood than this for each codon.
_CONVERGED = 1e-7
_MAX_ROUNDS = 500


def fit_lengths(sample: Sample) -> dict[int, float]:
    """Each fragment length with its share. Any past the models' limit counts as that limit."""
    lengths, counts = np.unique(np.minimum(sample.lengths, MAX_LENGTH), return_counts=True)
    return dict(zip(lengths.tolist(), (counts / len(sample)).tolist(), strict=True))


def fit_markov(
    sample: Sample, order: int, *, columns: Columns = MATCH_COLUMNS, length: int | None = None
) -> MarkovModel:
    """An order-k chain. Here and below, the model has the sample's lengths unless `length` is given."""
    table = _conditionals(sample, order, columns, 1)
    return MarkovModel(table, columns=columns, lengths=length or fit_lengths(sample))


def fit_periodic(
    sample: Sample, order: int, *, columns: Columns = MATCH_COLUMNS, length: int | None = None
) -> MarkovModel:
    """A chain for each codon position, started in each frame as often as the sample (Buhler et al.)."""
    _require_frames(sample)
    phases = np.bincount(sample.frames, minlength=3) / len(sample)
    table = _conditionals(sample, order, columns, 3)
    return MarkovModel(table, phases=phases, columns=columns, lengths=length or fit_lengths(sample))


def fit_m3(sample: Sample, *, columns: Columns = MATCH_COLUMNS, length: int | None = None) -> MarkovModel:
    """M(3) of Brejová, Brown and Vinař: independent columns, with probabilities for each codon position."""
    _require_frames(sample)
    return MarkovModel(
        _conditionals(sample, 0, columns, 3), columns=columns, lengths=length or fit_lengths(sample)
    )


def fit_codon_model(
    sample: Sample, levels: int = 1, *, columns: Columns = MATCH_COLUMNS, length: int | None = None
) -> CodonModel:
    """M(8) for one level, and for more the hidden Markov model, by Baum-Welch. The weakest level is first."""
    _require_frames(sample)
    codons, count = sample.whole_codons(), len(columns)
    symbols = (codons.classes(columns).reshape(-1, 3) @ [count**2, count, 1]).astype(np.uint8)
    patterns = _normalised(np.bincount(symbols, minlength=count**3).astype(np.float64) + 0.5)
    lengths = length or fit_lengths(sample)
    if levels == 1:
        return CodonModel(patterns, columns=columns, lengths=lengths)
    # The levels start as the overall patterns, tilted towards fewer matches or more.
    matches = (np.indices((count,) * 3) == columns.index("match")).sum(axis=0).ravel()
    emissions = _normalised(patterns * np.exp(np.linspace(-1, 1, levels)[:, None] * matches))
    moves = _normalised(np.eye(levels) + 0.1 / levels)
    initial, moves, emissions = baum_welch(
        symbols, codons.offsets // 3, np.full(levels, 1 / levels), moves, emissions
    )
    order = np.argsort(emissions @ matches)
    return CodonModel(
        emissions[order],
        initial=initial[order],
        transitions=moves[np.ix_(order, order)],
        columns=columns,
        lengths=lengths,
    )


def baum_welch(
    symbols: Codes, offsets: Numbers, initial: Reals, moves: Reals, emissions: Reals
) -> tuple[Reals, Reals, Reals]:
    """Improve a hidden Markov model until it settles. Sequence i is `symbols[offsets[i]:offsets[i + 1]]`."""
    before = -np.inf
    for _ in range(_MAX_ROUNDS):
        likelihood, *counts = expected_counts(symbols, offsets, initial, moves, emissions)
        # A trace of every event keeps each probability above 0.
        initial, moves, emissions = (_normalised(table + 1e-3) for table in counts)
        if likelihood - before < _CONVERGED * len(symbols):
            break
        before = likelihood
    return initial, moves, emissions


def fit_background(target: Iterable[Codes], query: Iterable[Codes], order: int) -> Background:
    """An order-k chain of each side's usable bases."""
    tables = []
    for tracks in (target, query):
        counts = np.zeros(4 ** (order + 1))
        for codes in tracks:
            counts += np.bincount(
                _words(codes, window_starts(codes, order + 1), order, 4), minlength=len(counts)
            )
        tables.append(_smoothed(counts.reshape(-1, 4)))
    return Background(tables[0], query=tables[1])


def _conditionals(sample: Sample, order: int, columns: Columns, period: int) -> Reals:
    """P(class | the codon position, the k classes before it), counted within fragments."""
    count, words = len(columns), np.maximum(0, sample.lengths - order)
    keys = _words(sample.classes(columns), ranges(sample.offsets[:-1], words), order, count)
    if period > 1:
        keys += ranges(sample.frames + order, words) % period * count ** (order + 1)
    counts = np.bincount(keys, minlength=period * count ** (order + 1))
    return _smoothed(counts.reshape(period, -1, count).astype(np.float64))


def _words(letters: Codes, starts: Numbers, order: int, alphabet: int) -> Numbers:
    """The k + 1 letters from each start as a number, the oldest leading."""
    words = np.zeros(len(starts), np.int64)
    for shift in range(order + 1):
        words *= alphabet
        words += letters[shift:][starts]
    return words


def _smoothed(counts: Reals) -> Reals:
    """Each history gains one observation, spread as the letters are overall, so an unseen one is defined."""
    return _normalised(counts + _normalised(counts.sum(axis=-2, keepdims=True) + 0.5))


def _normalised(table: Reals) -> Reals:
    shares: Reals = table / table.sum(axis=-1, keepdims=True)
    return shares


def _require_frames(sample: Sample) -> None:
    if (sample.frames == NO_FRAME).any():
        raise OptionError("a model of codons needs a sample of coding DNA, in frame")
