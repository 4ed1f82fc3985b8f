"""`seedalign chain`: its folder, its options, and what it refuses."""

import json
import os
from pathlib import Path

import pytest

import seedalign
from seedalign.scoring import HOXD70
from tests.chaining.files import chains_in, pairs_in, text_of
from tests.chaining.oracles import random_letters

NAMES = ["all.chain.gz", "over.chain.gz", "reciprocal.chain.gz", "summary.json", "target.net.gz"]


@pytest.fixture(scope="module")
def simulation():
    return seedalign.simulate(30_000, records=2, random_seed=3)


@pytest.fixture
def chain(command, simulation, tmp_path):
    """Runs the command on a simulated pair, into the folder "out"."""
    simulation.save(tmp_path)
    return lambda *options: command("chain", "target.fa", "query.fa", "-o", "out", *options)


@pytest.fixture
def relink(chain):
    """The same, from the true alignments."""
    return lambda *options: chain("--alignments", "truth.maf", *options)


def summary():
    return json.loads(Path("out/summary.json").read_text())


def contents():
    return {path.name: path.read_bytes() for path in Path("out").glob("*.gz")}


def test_with_no_options_it_says_what_it_chose_and_finds_the_true_pairs(chain, relink):
    relink()
    true = set(pairs_in(Path("out/over.chain.gz")))
    status, output, messages = chain()
    assert (status, messages, sorted(os.listdir("out"))) == (0, [], NAMES)
    choice, outcome = output.splitlines()
    assert summary()["distance"]["kinship"] in choice and "gap costs" in choice
    assert f"{summary()['over']['aligned_bases']:,} bases lift" in outcome
    assert {"anchoring", "linking", "filling", "netting", "writing", "total"} <= set(summary()["seconds"])
    assert len(true & set(pairs_in(Path("out/over.chain.gz")))) > 0.9 * len(true)


def test_threads_kernels_and_a_work_folder_change_no_byte(chain, backend):
    chain("--threads", 1, "--tile-size", 20_000)
    first = contents()
    for _ in range(2):
        assert (
            chain("--threads", 3, "--tile-size", 20_000, "--backend", backend, "--work-dir", "work").status
            == 0
        )
        assert contents() == first and os.listdir("work")


def test_options_and_a_profile_override_the_choice(chain):
    profile = Path(__file__).parents[1] / "samples" / "profile-1.json"
    options = [
        "--seed",
        "110110110111",
        "--gap-costs",
        "medium",
        "--min-score",
        "7000",
        "--no-clean",
        "--no-repeat-filter",
    ]
    assert chain("--profile", profile, *options).status == 0
    settings = summary()["settings"]
    assert settings["scoring"]["matrix"] != [[*row] for row in HOXD70.matrix]
    assert settings["search"]["seeds"] == ["110110110111"]
    assert [settings[name] for name in ("gap_costs", "min_score", "clean", "repeat_filter")] == [
        "medium",
        7000,
        False,
        False,
    ]
    assert min(int(header[0]) for header, _ in chains_in(Path("out/all.chain.gz"))) >= 7000


def test_regions_keep_whole_record_coordinates(chain, simulation):
    chain()
    whole, name = set(pairs_in(Path("out/over.chain.gz"))), simulation.target.names[1]
    assert chain("--target-region", f"{name}:3001-12000").status == 0
    part = set(pairs_in(Path("out/over.chain.gz")))
    assert all(pair[0] == name and 3000 <= pair[1] < 12_000 for pair in part)
    assert len(part & whole) > 0.9 * len(part) > 2000


def test_unrelated_genomes_give_empty_files_and_one_line(chain, generator):
    Path("query.fa").write_bytes(b">other\n" + random_letters(generator, 30_000))
    status, _, messages = chain("--maf")
    assert status == 0 and len(messages) == 1 and "unrelated" in messages[0]
    assert [text_of(path) for path in Path("out").glob("*.gz") if "maf" not in path.name] == [""] * 4
    assert list(seedalign.read_alignments("out/net.maf.gz")) == []
    assert summary()["over"] == {"chains": 0, "aligned_bases": 0, "n50": 0}


@pytest.mark.parametrize("format", ["paf", "axt", "psl", "sam", "chain"])
def test_every_format_gives_the_same_files(format, chain, relink):
    relink()
    expected = contents()
    seedalign.write_alignments(seedalign.read_alignments("truth.maf"), f"truth.{format}.gz")
    assert chain("--alignments", f"truth.{format}.gz").status == 0
    assert contents() == expected and "filling" not in summary()["seconds"]


def test_alignments_without_cigars_are_found_again(chain, relink):
    relink()
    true = set(pairs_in(Path("out/over.chain.gz")))
    seedalign.write_alignments(seedalign.read_alignments("truth.maf"), "truth.m8")
    assert chain("--alignments", "truth.m8").status == 0
    assert len(true & set(pairs_in(Path("out/over.chain.gz")))) > 0.9 * len(true)
    Path("query.fa").write_text(Path("query.fa").read_text().translate(str.maketrans("ACGT", "CATG")))
    assert "made from other sequences" in chain("--alignments", "truth.m8").refusal()


def test_filling_another_aligners_chains_brings_back_what_it_left_out(chain):
    seedalign.write_alignments(list(seedalign.read_alignments("truth.maf"))[::2], "half.maf")
    chain("--alignments", "half.maf")
    half = summary()["over"]["aligned_bases"]
    chain("--alignments", "half.maf", "--fill")
    assert summary()["over"]["aligned_bases"] > 1.4 * half


def test_small_scores_scale_the_costs_and_thresholds(relink):
    relink()
    usual = summary()["over"]["aligned_bases"]
    relink("--scoring", "1,-1")
    assert summary()["settings"]["min_score"] == 10 and summary()["over"]["aligned_bases"] > 0.98 * usual


def test_maf_for_multiz_and_pictures(relink):
    assert relink("--species", "hg38,mm10", "--plot").status == 0
    everything = list(seedalign.read_alignments("out/net.maf.gz"))
    assert {(found.target_name[:5], found.query_name[:5]) for found in everything} == {("hg38.", "mm10.")}
    assert Path("out/net.png").read_bytes().startswith(b"\x89PNG")
    relink("--syntenic", "--min-score", 0, "--plot", "out/mine.svg")
    assert 0 < len(list(seedalign.read_alignments("out/net.maf.gz"))) <= len(everything)
    assert sorted(os.listdir("out")) == sorted([*NAMES, "net.maf.gz", "mine.svg"])


def test_progress_names_each_stage(relink):
    stages = [line.split()[1].rstrip(",") for line in relink("--progress").messages]
    assert stages == ["reading", "reading", "linking", "filtering", "netting", "writing"]


@pytest.mark.parametrize("existing", [False, True])
def test_a_failure_while_writing_changes_nothing(existing, relink, monkeypatch):
    if existing:
        relink("--min-score", 50_000)
    before = {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("seedalign.chaining.pipeline.write_summary", interrupt)
    assert relink().status == 130
    assert {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")} == before


def test_other_files_in_the_folder_are_safe(relink):
    os.mkdir("out")
    Path("out/notes.txt").write_text("mine")
    Path("out/summary.json").write_text("{}")
    assert "out/summary.json is not part of an earlier result" in relink().refusal()
    os.unlink("out/summary.json")
    assert relink().status == 0
    assert sorted(os.listdir("out")) == sorted([*NAMES, "notes.txt"])
    assert "is an input too" in relink("--alignments", "out/all.chain.gz").refusal(2)


@pytest.mark.parametrize(
    "options, status, message",
    [
        (["-o", "target.fa"], 1, "target.fa: cannot be written: it is a file, not a folder"),
        (["-o", "no/such"], 1, "no/such: cannot be written: its folder does not exist"),
        (["-o", "-"], 2, "the output is a folder"),
        (["--gap-costs", "tight"], 2, "loose, medium or a file"),
        (["--gap-costs", "query.fa"], 1, "query.fa:1: "),
        (["--min-score", "-1"], 2, "min_score must be"),
        (["--species", "hg38"], 2, "like hg38,mm10"),
        (["--plot", "net.txt"], 2, ".png, .svg or .pdf"),
        (["--alignments", "missing.maf"], 1, "missing.maf: no such file"),
        (["--no-refine", "--confidence"], 2, "refinement, which is turned off"),
        (["--no-refine", "--min-confidence", "0.7"], 2, "refinement, which is turned off"),
        (["--one-to-one"], 2, "unrecognized"),
    ],
)
def test_refusals(options, status, message, chain):
    assert message in chain(*options).refusal(status)
    assert sorted(os.listdir()) == ["query.fa", "target.fa", "truth.maf"]


def test_names_with_spaces_are_refused(chain):
    Path("query.fa").write_text(">two words\nACGT\n")
    assert "cannot hold the name 'two words'" in chain("--full-names").refusal()


@pytest.mark.parametrize(
    "format, change, message",
    [
        ("paf", lambda text: text.replace(">", ">other_"), "is not a record of query.fa"),
        ("paf", lambda text: text + "ACGT\n", "bases here, but"),
        ("paf", lambda text: text.translate(str.maketrans("ACGT", "CATG")), "of the aligned bases match"),
        ("axt", lambda text: text.replace("ACGTA", "ACCTA"), "its letters are not those of query.fa"),
    ],
)
def test_alignments_that_do_not_fit_the_sequences(format, change, message, chain):
    seedalign.write_alignments(seedalign.read_alignments("truth.maf"), f"truth.{format}")
    Path("query.fa").write_text(change(Path("query.fa").read_text()))
    assert message in chain("--alignments", f"truth.{format}").refusal()
    assert not os.path.exists("out")


def test_a_damaged_chain_file(chain, relink):
    relink()
    lines = text_of(Path("out/all.chain.gz")).splitlines(keepends=True)
    for damaged in (lines[:5], lines[:3] + lines[4:], [*lines[:3], "7 x 0\n", *lines[4:]]):
        Path("bad.chain").write_text("".join(damaged))
        assert chain("--alignments", "bad.chain").refusal().startswith("seedalign: error: bad.chain:")


def test_the_library_refuses_what_it_cannot_do(simulation):
    for options, message in (
        ({"maf": True}, "give an output folder"),
        ({"one_to_one": True}, "no chain option"),
    ):
        with pytest.raises(seedalign.OptionError, match=message):
            seedalign.chain(simulation.target, simulation.query, **options)
