"""Genomes made of copies keep a pair's pattern, and their landmarks tell right chains from wrong."""

import pytest

import seedalign
from benchmarks import copies, genomes, harness
from benchmarks.judge.pairs import fasta_records
from benchmarks.sources import MissingError
from seedalign.sequence import reverse_complement

COUNT = 4


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The original pair, and a folder of its copies with their chains."""
    source, folder = tmp_path_factory.mktemp("original"), tmp_path_factory.mktemp("copies")
    pair = seedalign.simulate(30_000, records=3, inversions=3)
    pair.save(source)
    seedalign.write_alignments(pair.truth, source / "truth.chain")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(copies, "CHROMOSOME_BASES", 50_000)
        copies.make_copies(folder, COUNT, *(source / name for name in (*copies.FILES, "truth.chain")))
    seedalign.chain(*(folder / name for name in copies.FILES), folder / "chains", threads=1)
    return pair, folder


def landmarks_of(folder):
    rows = map(str.split, (folder / copies.LANDMARKS).read_text().splitlines())
    return [(target, int(parent), query, int(child)) for target, parent, query, child in rows]


def test_copies_keep_the_mask_and_have_new_letters(made):
    pair, folder = made
    target, query = (fasta_records((folder / name).read_bytes()) for name in copies.FILES)
    assert [len(letters) for letters in target.values()] == [50_000, 50_000, 20_000]
    assert sum(map(len, query.values())) == COUNT * pair.query.size
    joined, original = b"".join(target.values()), pair.target.letters
    for copy in (joined[start : start + 30_000] for start in range(0, len(joined), 30_000)):
        assert [letter >= ord("a") for letter in copy] == [letter >= ord("a") for letter in original]
        assert sum(map(int.__eq__, copy, original)) < 0.3 * len(original)


def test_each_landmark_lies_in_the_middle_of_similar_dna(made):
    _, folder = made
    target, query = (fasta_records((folder / name).read_bytes()) for name in copies.FILES)
    landmarks, strands = landmarks_of(folder), []
    assert len(landmarks) > 100 * COUNT
    for target_name, parent, query_name, child in landmarks:
        top = target[target_name.encode()][parent - 19 : parent + 20]
        bottom = query[query_name.encode()][child - 19 : child + 20]
        matches = [sum(map(int.__eq__, top, side)) for side in (bottom, reverse_complement(bottom))]
        assert max(matches) >= 20
        strands.append(matches[0] < matches[1])
    assert 0.1 < sum(strands) / len(strands) < 0.9


def test_landmarks_are_counted_as_another_reader_lifts_them(made, tmp_path):
    _, folder = made
    assert copies.landmarks_lifted(folder, folder / "chains/over.chain.gz") > 0.98
    some = list(seedalign.read_alignments(folder / "chains/over.chain.gz"))[::2]
    seedalign.write_alignments(some, tmp_path / "some.chain.gz")
    lifter = pytest.importorskip("liftover").ChainFile(str(tmp_path / "some.chain.gz"))
    landmarks = landmarks_of(folder)
    right = sum(
        any(name == query and abs(place - child) <= 10 for name, place, _ in lifter[target][parent])
        for target, parent, query, child in landmarks
    )
    assert 0 < right < 0.9 * len(landmarks)
    assert copies.landmarks_lifted(folder, tmp_path / "some.chain.gz") == round(right / len(landmarks), 4)


def test_without_ucscs_chains_lastz_gives_the_pattern(tmp_path, monkeypatch, program, capsys):
    class OnlyThePair(harness.Bench):
        def pair(self, name):
            return [tmp_path / name for name in copies.FILES]

        def file(self, name):
            raise MissingError(f"there is no {name}")

    program("lastz")
    seedalign.simulate(20_000).save(tmp_path)
    for module in (harness, genomes.chains):
        monkeypatch.setattr(module, "RESULTS", tmp_path)
    target, _ = genomes.copies(OnlyThePair(tmp_path, tmp_path), 2)
    assert seedalign.read_sequences(target).size == 40_000
    assert len(landmarks_of(target.parent)) > 100
    assert "LASTZ" in capsys.readouterr().err
