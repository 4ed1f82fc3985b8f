"""Pickles: those of each release load, and new ones name no private module.

Each release wrote its samples/objects-VERSION.pickle: `pickle.dumps(RELEASES[version](), 4)`.
"""

import contextlib
import copy
import dataclasses
import functools
import inspect
import pickle
import pickletools
import tempfile
import typing
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

import seedalign as sa
from tests.places import SAMPLES


def released_objects():
    """One object of each class that 0.1.0 could pickle. The sample holds these, so none may change."""
    seeds = sa.Seed("1101", transitions=1), sa.Seed("111", threshold=200)
    alignment = sa.Alignment(
        "t", 2, 7, 10, "q", 1, 5, 8, "-", 77, "2M1D2M", b"ACgTA", b"ACTA", 0.5, 9.5, (4, 5)
    )
    target, query = sa.read_sequences(">t\nGGACgTANNC\n>u\nAC\n"), sa.read_sequences(">q\nCTAGTAAA\n")
    bernoulli = sa.BernoulliModel(0.75, transition=0.125, lengths={10: 0.25, 20: 0.75})
    markov = sa.MarkovModel([[0.25, 0.75], [0.5, 0.5]], lengths=12, description="sticky")
    rates = {"seeds": seeds, "sensitivity": 0.5, "false_positive_rate": 0.001}
    return [
        *seeds,
        alignment,
        target,
        sa.read_sequences(">t\nGGACgTANNC\n", region="t:3-6"),
        sa.Simulation(target, query, (alignment,)),
        sa.Scoring([[2, -3, -1, -3], [-3, 2, -3, -1], [-1, -3, 2, -3], [-3, -1, -3, 2]], gap_open=5),
        bernoulli,
        markov,
        sa.HiddenMarkovModel([1, 0], [[0.5, 0.5], [0.25, 0.75]], [[0.5, 0.5], [0.125, 0.875]]),
        sa.CodonModel([0.0625] * 4 + [0.125] * 3 + [0.375]),
        # Its components have cached their automata.
        sa.MixtureModel([bernoulli, markov], weights=[0.25, 0.75], lengths=16),
        sa.Background([0.375, 0.125, 0.125, 0.375], query=[0.25] * 4, description="rich in AT"),
        sa.Sensitivity(**rates, method="monte-carlo", samples=100, interval=(0.4, 0.6)),
        sa.HitSensitivity(**rates, method="exact", states=9, hit="double", window=40),
        sa.Design(
            **rates, interval=None, method="anneal", optimal=False, interrupted=True, restarts=3, seconds=1.5
        ),
        sa.Evaluation(
            **rates, alignments=9, gain=0.1, gain_interval=(0, 1), covered=70, seed_matches=80, cpu_seconds=2
        ),
        sa.SeedalignError("it failed"),
        sa.InputError("a.fa", "it is empty", 3),
        sa.OptionError("no such strand"),
        sa.LimitError("too long"),
        sa.OutputError("the disk is full"),
    ]


@functools.cache
def chaining_objects():
    """A chain with a gap, and an inversion in that gap."""
    first, middle, last = "ACGGTCATTGCA" * 20, "GATTACAGGC" * 9, "TTGACCATGCAG" * 20
    target, query = f">t\n{first}{middle}{last}", f">q\nCC{first}{'GCCTGTAATC' * 9}A{last}"
    chains = "chain 0 t 570 + 0 570 q 573 + 2 573\n240 90 91\n240\n\n"
    chains += "chain 0 t 570 + 240 330 q 573 - 241 331\n90\n"
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("given.chain").write_text(chains)
        result = sa.chain(target, query, alignments="given.chain", threads=1)
    sure = dataclasses.replace(result.over[1], pair_confidence=bytes(range(90)))
    return result, result.over, sure, list(result.net())[1]


def all_objects():
    """Those of 0.2.0, whose sample holds them."""
    model, seeds = sa.BernoulliModel(0.8), (sa.Seed("1101"),)
    scoring, alignment = (
        next(held for held in released_objects() if isinstance(held, kind))
        for kind in (sa.Scoring, sa.Alignment)
    )
    return [
        *released_objects(),
        *chaining_objects(),
        dataclasses.replace(alignment, pair_confidence=b"\1\2\3\4", introns=((4, 5),), rival_share=0.5),
        sa.Training(model, sa.Background(), {"m0": scoring}, 10, 640, 0.8),
        sa.Tuning(
            options={"seeds": seeds, "scoring": scoring},
            model=model,
            identity=0.8,
            covered=9,
            default_covered=8,
        ),
    ]


RELEASES = {"0.1.0": released_objects, "0.2.0": all_objects}


def contents(held):
    """Plain values to compare, since models, sequences and errors compare by identity."""
    if isinstance(held, np.ndarray):
        return held.dtype, held.tolist()
    if isinstance(held, list | tuple):
        return type(held), [contents(item) for item in held]
    if isinstance(held, Mapping):
        return type(held), {key: contents(item) for key, item in held.items()}
    if isinstance(held, Exception):
        return type(held), held.args, str(held), vars(held)
    # These two are compared by what they answer, since their private fields may be migrated.
    if isinstance(held, sa.Chaining):
        figures = [held.summary[name] for name in ("target", "query", "all", "over", "identity")]
        return contents([held.all, held.over, held.reciprocal, list(held.net()), figures])
    if isinstance(held, sa.Chains):
        records = held.target_names, held.target_lengths, held.query_names, held.query_lengths
        return contents([list(held), records, held.n50, held.lift("t", 250)])
    if dataclasses.is_dataclass(held):
        return type(held), contents(
            {field.name: getattr(held, field.name) for field in dataclasses.fields(held)}
        )
    if isinstance(held, sa.Model | sa.Background):
        automaton = getattr(held, "automaton", None)
        return type(held), contents(automaton), contents(vars(held))
    return held


@pytest.mark.parametrize("version", RELEASES)
def test_each_releases_pickles_load_whole(version):
    loaded = pickle.loads((SAMPLES / f"objects-{version}.pickle").read_bytes())
    assert contents(loaded) == contents(RELEASES[version]())
    assert contents(pickle.loads(pickle.dumps(loaded))) == contents(loaded)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_no_private_module(protocol):
    stored = pickle.dumps(all_objects(), protocol)
    texts = [text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)]
    assert {text.split()[0] for text in texts if text.startswith("seedalign")} == {"seedalign"}
    assert contents(pickle.loads(stored)) == contents(all_objects())


def test_every_public_class_has_an_example():
    classes = {kind for name in sa.__all__ if inspect.isclass(kind := getattr(sa, name))}
    # An Aligner holds an index in native memory, and Model is abstract.
    assert classes - {type(held) for held in all_objects()} == {sa.Aligner, sa.Model}


def test_a_pickle_from_before_a_field_was_added_takes_its_default():
    stored = b"cseedalign\n_unpickle\n(VSeed\n(dVpattern\nV1101\nstR."
    assert pickle.loads(stored) == sa.Seed("1101", transitions=0)


class Steady(sa.BernoulliModel):
    pass


def test_copies_and_subclasses_keep_their_class():
    for held in [*all_objects(), Steady(0.9)]:
        for twin in copy.copy(held), copy.deepcopy(held), pickle.loads(pickle.dumps(held)):
            assert contents(twin) == contents(held)


def test_classes_can_still_be_inspected():
    assert inspect.getsource(sa.Seed).count("class Seed") == 1
    assert typing.get_type_hints(sa.Design)["seeds"] == tuple[sa.Seed, ...]


def test_errors_name_no_private_module_after_dask_is_imported():
    pytest.importorskip("distributed")
    stored = pickle.dumps(sa.InputError("a.fa", "it is empty", 3))
    assert b"seedalign.errors" not in stored
    assert str(pickle.loads(stored)) == "a.fa:3: it is empty"
