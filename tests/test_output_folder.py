"""The command never loses a user's file, or a whole result."""

import json
import os
import re
from pathlib import Path

import pytest

from leaderdyn import InputError, analyze, read, write_tables
from leaderdyn.cli import main
from tests.groups import as_csv, single_file

QUICK = ["--window", "20", "--no-report", "--test-repeats", "0"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, delays in (("one", [0, 2, 4]), ("two", [4, 0, 2])):
        Path(f"{name}.csv").write_text(as_csv(single_file(delays, 100), "abc"))


def run(file, *flags, out="out"):
    return main(["analyze", file, *flags, "--out", out, *QUICK])


def files(folder="out"):
    """Without the blocks of warping that a failed run keeps for the next."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and path.suffix != ".npy"
    }


def test_the_users_own_tables_are_named_before_any_computing_and_kept(capsys, monkeypatch):
    Path("individuals.csv").write_text("id,sex\na,F\nb,M\n")
    Path("events.csv").write_text("when,what\n")
    before = files(".")
    monkeypatch.setattr("leaderdyn.cli.analysing.run_analysis", None)
    assert run("one.csv", "--attributes", "individuals.csv", out=".") == 2
    assert "events.csv and individuals.csv" in capsys.readouterr().err
    assert files(".") == before


@pytest.mark.parametrize("has_a_list", [True, False])
def test_a_second_run_leaves_nothing_of_the_first_and_all_of_the_users(has_a_list):
    assert run("one.csv", "--evidence", "--chance-draws", "19", "--method", "published", "--workbook") == 0
    if not has_a_list:
        Path("out/.leaderdyn-files").unlink()
    mine = dict.fromkeys(["notes.csv", "attributes.csv", "video.mp4"], b"id,mine")
    for name, contents in mine.items():
        Path("out", name).write_bytes(contents)
        os.utime(Path("out", name), (0, 0))
    assert (run("two.csv"), run("two.csv", out="fresh")) == (0, 0)
    assert files() == files("fresh") | mine


def test_a_result_that_the_user_has_edited_is_theirs(capsys):
    run("one.csv")
    Path("out/states.csv").write_text("state,support,my remark\n")
    before = files()
    assert run("two.csv") == 2
    assert "states.csv" in capsys.readouterr().err
    assert files() == before


def test_a_list_cannot_reach_outside_its_folder():
    run("one.csv")
    listed = json.loads(Path("out/.leaderdyn-files").read_text())
    Path("mine.csv").write_bytes(Path("out/states.csv").read_bytes())
    listed["files"] |= dict.fromkeys(["../mine.csv", str(Path("mine.csv").absolute())], listed["files"]["states.csv"])
    Path("out/.leaderdyn-files").write_text(json.dumps(listed))
    assert run("two.csv") == 0
    assert Path("mine.csv").exists()


@pytest.mark.parametrize("has_a_list", [True, False])
def test_a_study_with_fewer_trials_leaves_none_of_the_others(has_a_list):
    Path("three.csv").write_text(as_csv(single_file([2, 4, 0], 100), "abc"))
    assert run("one.csv", "two.csv", "three.csv", "--each") == 0
    # The first release wrote none of these.
    for path in () if has_a_list else (".leaderdyn-files", "model_data.csv", "*/association.graphml", "*/*.txt"):
        for found in Path("out").glob(path):
            found.unlink()
    assert run("one.csv", "two.csv", "--each") == 0
    assert {path.name for path in Path("out").iterdir() if path.is_dir()} == {"one", "two"}


def test_simulate_replaces_only_its_own_files(capsys):
    def simulate(out, seed="1", *more):
        return main(["simulate", "--individuals", "8", "--events", "1", "--seed", seed, "--out", out, *more])

    assert (simulate("group.csv"), simulate("group.csv", "2")) == (0, 0)
    before = files(".")
    assert (simulate("one.csv"), simulate("group.csv", "3", "--truth", "two.csv")) == (2, 2)
    assert re.search(r"(?s)replace one\.csv.*replace two\.csv", capsys.readouterr().err)
    assert files(".") == before
    Path(".leaderdyn-simulated").unlink()
    assert (simulate("group.csv", "3"), simulate("group.csv", "2")) == (2, 0)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("video.mp4", ["analyze", "one.csv", "--video"]),
        ("analysis.leaderdyn", ["analyze", "one.csv", "--bundle"]),
        ("tables.xlsx", ["analyze", "one.csv", "--workbook"]),
        ("figures/timeline.svg", ["analyze", "one.csv", "--figures"]),
        ("trials.csv", ["analyze", "one.csv", "two.csv", "--each"]),
        ("two/events.csv", ["analyze", "one.csv", "two.csv", "--each"]),
        ("settings.csv", ["reproduce", "--quick"]),
    ],
)
def test_every_command_refuses_before_computing(name, words, capsys, monkeypatch):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_bytes(b"mine")
    monkeypatch.setattr("leaderdyn.cli.analysing.run_analysis", None)
    monkeypatch.setattr("leaderdyn.reproduce.run.run_study", None)
    assert main([*words, "--out", "out"]) == 2
    assert name in capsys.readouterr().err
    assert files() == {name: b"mine"}


def test_write_tables_keeps_the_users_files_and_the_commands_other_ones():
    result = analyze(read("one.csv"), window=20, test_repeats=0)
    Path("events.csv").write_text("when,what")
    with pytest.raises(InputError, match=r"events\.csv"):
        write_tables(result, ".")
    assert set(files(".")) == {"one.csv", "two.csv", "events.csv"}
    run("two.csv")
    script = files()["rerun.py"]
    write_tables(result, "out")
    assert (files()["rerun.py"], files()["states.csv"]) == (script, b"state,support\na,1.0\n")
    assert run("two.csv") == 0
