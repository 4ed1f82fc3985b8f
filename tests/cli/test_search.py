"""`seedalign search` on the command line."""

import argparse
import gzip
import json
import os
import pty
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

import seedalign
from seedalign._kernels.backends import BACKENDS
from seedalign.cli import main
from seedalign.cli.flags import add_flags, given_flags
from seedalign.options import option, options_of
from tests.aligner.oracles import dna, fasta

PROGRAM = [sys.executable, "-m", "seedalign"]


def outline(alignments):
    return [(item.target_start, item.query_start, item.strand, item.score, item.cigar) for item in alignments]


def test_maf_goes_to_standard_output(files, capfd):
    assert main(["search", *files]) == 0
    output, errors = capfd.readouterr()
    assert output.startswith("##maf")
    assert errors == ""
    Path("out.maf").write_text(output)
    assert outline(seedalign.read_alignments("out.maf")) == outline(seedalign.search(*files))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--seed 111010010100110111 --ungapped", {"seeds": "111010010100110111", "gapped": False}),
        ("--seed 1111111111111 --transitions 1 --step 3", {"seeds": "1111111111111+1", "step": 3}),
        ("--strand minus --band 5", {"strand": "minus", "band": 5}),
        ("--scoring 2,-3 --gap-open 7 --y-drop 30", {"scoring": "2,-3", "gap_open": 7, "y_drop": 30}),
        ("--preset sensitive --one-to-one", {"preset": "sensitive", "one_to_one": True}),
    ],
)
def test_flags_are_the_librarys_keywords(flags, options, files):
    assert main(["search", *files, *flags.split(), "-o", "out.maf"]) == 0
    wanted = outline(seedalign.search(*files, **options))
    assert outline(seedalign.read_alignments("out.maf")) == wanted
    assert wanted


def test_a_declared_option_gets_its_flag_its_help_and_its_check():
    @dataclass
    class Settings:
        gap_room: int | None = option(7, "room", "bases of room", within=(1, 9))

    declared = options_of(Settings)
    parser = argparse.ArgumentParser()
    add_flags(parser, declared.values())
    assert "--gap-room N  bases of room (default: 7)" in parser.format_help()
    assert given_flags(parser.parse_args([]), declared.values()) == {}
    assert given_flags(parser.parse_args(["--gap-room", "3"]), declared.values()) == {"gap_room": 3}
    assert declared["gap_room"].checked(None) is None
    for wrong in (0, 10, 1.5, "3"):
        with pytest.raises(seedalign.OptionError, match="gap_room must be a whole number from 1 to 9"):
            declared["gap_room"].checked(wrong)


def test_stats(files):
    assert main(["search", *files, "-o", "out.paf", "--stats", "stats.json"]) == 0
    stats = json.loads(Path("stats.json").read_text())
    assert stats["alignments"] == len(Path("out.paf").read_text().splitlines())
    assert min(stats["seed_matches"], stats["hsps"], stats["covered_bases"]) > 0
    assert {"reading", "indexing", "seeding", "ungapped", "gapped", "output", "total"} <= set(
        stats["seconds"]
    )


def test_the_version_names_the_kernel(backend, monkeypatch, capsys):
    main(["--version"])
    assert next(iter(BACKENDS)) in capsys.readouterr().out
    monkeypatch.setenv("SEEDALIGN_BACKEND", backend)
    main(["--version"])
    assert backend in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.fa query.fa", "missing.fa"),
        ("target.fa empty.fa", "empty.fa"),
        ("target.fa cut.fa.gz", "cut.fa.gz"),
        ("protein.fa query.fa", "protein.fa:2"),
        ("target.fa", "QUERY"),
        ("target.fa query.fa --self", "--self"),
        ("target.fa query.fa --seed 11211", "11211"),
        ("target.fa query.fa --seed 0110", "0110"),
        ("target.fa query.fa --threads -1", "threads"),
        ("target.fa query.fa --scoring 900,-900", "too large"),
        ("target.fa query.fa --gap-open 99999999999999999999", "at most"),
        ("target.fa query.fa --stats nowhere/stats.json", "nowhere"),
        ("target.fa query.fa --work-dir target.fa", "work folder"),
        ("target.fa query.fa --sed 111", "--sed"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(arguments, cause, files, capfd):
    Path("empty.fa").touch()
    Path("cut.fa.gz").write_bytes(gzip.compress(Path("query.fa").read_bytes())[:-100])
    Path("protein.fa").write_text(">p\nMEEPQSDPSVEPPLSQETFSDLWKLLPEN\n")
    before = set(os.listdir())
    assert main(["search", *arguments.split(), "-o", "out.maf"]) != 0
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line
    assert set(os.listdir()) == before


def test_progress_shows_on_a_terminal(files):
    reader, writer = pty.openpty()
    subprocess.run([*PROGRAM, "search", *files, "-o", "out.maf"], stderr=writer, check=True)
    assert "1/1 tiles done" in os.read(reader, 10_000).decode()


def test_progress_in_a_log_is_plain_lines(files, capfd):
    assert main(["search", *files, "-o", "out.maf", "--tile-size", "25k", "--progress"]) == 0
    log = capfd.readouterr().err
    assert log.splitlines()[-1].startswith("seedalign: 4/4 tiles done")
    assert log.endswith("left\n")
    assert not set(log) & set("\r\x1b")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_one_line_and_no_file(stop, files, generator):
    Path("repeats.fa").write_text(fasta(repeats=dna(generator, 50) * 20_000))
    before = set(os.listdir())
    command = [
        *PROGRAM,
        "search",
        "repeats.fa",
        "repeats.fa",
        "--no-repeat-bounds",
        "--progress",
        "-o",
        "out.maf",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "0/1 tiles" in process.stderr.readline()
        time.sleep(0.3)
        process.send_signal(stop)
        assert process.stderr.read() == "seedalign: interrupted\n"
    assert process.returncode == 130
    assert set(os.listdir()) == before


def test_a_closed_pipe_is_silent(files):
    with subprocess.Popen(
        [*PROGRAM, "search", *files], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("bad", [(), ("query",), ("target", "query")])
def test_large_inputs_read_side_by_side_act_as_if_read_in_turn(
    bad, command, generator, tmp_path, monkeypatch
):
    text = dna(generator, 2000)
    for side in ("target", "query"):
        (tmp_path / f"{side}.fa").write_text(f">{side}\n{text}{'!' * (side in bad)}\n")
    in_turn = command("search", "target.fa", "query.fa", "--threads", "2")
    monkeypatch.setattr("seedalign.formats.sequences._LARGE_FILE", 1)
    assert command("search", "target.fa", "query.fa", "--threads", "2") == in_turn
    assert (f"{bad[0]}.fa" if bad else "a score=") in str(in_turn)
