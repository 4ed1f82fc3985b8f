import re

import numpy as np
import pytest

from seedalign import read_sequences
from seedalign._kernels.spans import SpanReader
from seedalign.sequence import COMPLEMENTS
from tests.aligner.oracles import dna, reverse_complement

pytestmark = pytest.mark.parametrize("memory", [10**7, 0], ids=["in memory", "on disk"])


def reader_of(text, memory):
    return SpanReader(read_sequences(text.encode(), memory=memory).letters)


def test_spans_are_joined_on_either_strand(memory, generator):
    text = dna(generator, 500) + dna(generator, 500).lower()
    starts, lengths, reverse = (generator.integers(0, most, 200) for most in (951, 50, 2))
    pieces = (text[start : start + length] for start, length in zip(starts, lengths, strict=True))
    expected = (
        reverse_complement(piece) if turned else piece for piece, turned in zip(pieces, reverse, strict=True)
    )
    assert reader_of(text, memory).join(starts, lengths, reverse, COMPLEMENTS).decode() == "".join(expected)


@pytest.mark.parametrize("span", [(-1, 2), (3, 2), (1, -1)])
def test_a_span_outside_the_letters_is_refused(memory, span):
    with pytest.raises(ValueError, match="outside"):
        reader_of("ACGT", memory).join(*np.array([*span, 0])[:, None], COMPLEMENTS)


@pytest.mark.parametrize("least", [1, 4, 10])
def test_runs_of_unknown_letters_are_those_that_a_pattern_finds(memory, least, generator):
    sizes = generator.integers(1, 14, (30_000, 2))
    text = "".join("Acgt"[size % 4] * bases + ("NnR" * 5)[:size] for bases, size in sizes) + "N" * 70_000
    starts, ends = np.array([5, 1000, 1020]), np.array([900, 1003, len(text)])
    found, expected = np.zeros((2, len(text)), bool)
    for start, end in reader_of(text, memory).unknown_runs(starts, ends, least):
        found[start:end] = True
    for span in zip(starts, ends, strict=True):
        for run in re.compile(f"[NnR]{{{least},}}").finditer(text, *span):
            expected[run.start() : run.end()] = True
    assert np.array_equal(found, expected)
