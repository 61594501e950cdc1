"""The command never loses a user's file, or a whole result."""

import errno
import json
import os
from itertools import count
from pathlib import Path

import pytest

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


def failing(monkeypatch, methods, at, error):
    calls = count()
    for name in methods:

        def faulty(*given, real=getattr(Path, name), **more):  # noqa: B008
            if next(calls) == at:
                raise error
            return real(*given, **more)

        monkeypatch.setattr(Path, name, faulty)


@pytest.mark.parametrize("at", [0, 15, 30, 36])
def test_a_full_disk_leaves_the_whole_old_result(at, monkeypatch):
    run("one.csv")
    before = files()
    failing(monkeypatch, ["write_bytes", "write_text"], at, OSError(errno.ENOSPC, "No space left on device"))
    assert run("two.csv") == 2
    assert files() == before


@pytest.mark.parametrize("at", [10, 30, 60])
def test_a_swap_that_is_cut_short_has_no_summary_and_is_mended_by_the_next_run(at, monkeypatch):
    run("one.csv")
    with monkeypatch.context() as patch:
        failing(patch, ["replace", "unlink"], at, OSError(errno.EIO, "Input/output error"))
        assert run("two.csv") == 2
    assert "summary.json" not in files()
    assert (run("two.csv"), run("two.csv", out="fresh")) == (0, 0)
    assert files() == files("fresh")
