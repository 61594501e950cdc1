"""The command is killed, and the disk is filled, at each point of writing."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from leaderdyn.cli import analysing, exporting, main
from leaderdyn.export.folder.drafts import drafting
from tests.faults import KILLED, UNHARMED, at_every_point, needs_fork, watch_syncing
from tests.groups import as_csv, single_file

pytestmark = needs_fork

MINE = {"notes.txt": b"mine", "figures/map.png": b"mine too"}
OLD = {"summary.json": b"old", "both.csv": b"old", "figures/old.svg": b"old", "dropped/deep/a.csv": b"old"}
NEW = {"summary.json": b"new", "both.csv": b"new", "figures/new.svg": b"new", "added/deep/a.csv": b"new"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, delays in (("one", [0, 2, 4]), ("two", [4, 0, 2])):
        Path(f"{name}.csv").write_text(as_csv(single_file(delays, 100), "abc"))


def seen(folder="out"):
    """What any program finds there, apart from what is hidden."""
    found = {}
    for place, inner, names in os.walk(folder):
        inner[:] = [name for name in inner if name[0] != "."]
        paths = [Path(place, name) for name in names if name[0] != "."]
        found |= {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.exists()}
    return found


def fill(folder, files):
    for name, contents in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(contents)


def write(files):
    try:
        with drafting(Path("out"), list(files)) as draft:
            fill(draft, files)
    except OSError:
        return 2
    return 0


def from_now():
    """Give a function that brings `out` back to how it is now."""
    shutil.copytree("out", "before", symlinks=True)

    def prepare():
        shutil.rmtree("out")
        shutil.copytree("before", "out", symlinks=True)

    return prepare


def settled():
    """What a later run finds once it has tidied up, before it writes."""
    with pytest.raises(KeyboardInterrupt), drafting(Path("out"), list(NEW)):
        raise KeyboardInterrupt
    assert not any(path.is_symlink() for path in Path("out").rglob("*"))
    return seen()


def analyze(*words, out="out"):
    return main(["analyze", *words, "--out", out, "--window", "20", "--no-report", "--test-repeats", "0"])


def remember(monkeypatch, module, name, gather=lambda outcome: outcome):
    """Hundreds of runs are quick if only the first one computes."""
    real, kept = getattr(module, name), []

    def remembered(*given):
        if not kept:
            kept.append(gather(real(*given)))
        return kept[0]

    monkeypatch.setattr(module, name, remembered)


@pytest.mark.parametrize("fault", ["kill", "full"])
def test_analyze_leaves_the_whole_old_result_or_the_whole_new_one(fault, monkeypatch):
    """Each file adds seven points. With LEADERDYN_TEST_EVERY_FILE=1, none is left out."""
    if not os.environ.get("LEADERDYN_TEST_EVERY_FILE"):
        few = ("summary.json", "states.csv", "rerun.py")
        for name in ("result_blocks", "_files"):
            real = getattr(exporting, name)
            monkeypatch.setattr(
                exporting, name, lambda *given, real=real: (one for one in real(*given) if one[0] in few)
            )
    fill("out", MINE)
    assert analyze("one.csv", "--bundle") == 0
    for name in ("read_group", "run_analysis", "findings", "effects_of"):
        remember(monkeypatch, analysing, name)
    remember(monkeypatch, exporting, "_files", list)
    remember(monkeypatch, exporting, "result_blocks", lambda files: [(name, list(blocks)) for name, blocks in files])
    assert analyze("two.csv", out="fresh") == 0
    old, new, outcomes = seen(), seen("fresh") | MINE, []
    for status in at_every_point(fault, from_now(), lambda: analyze("two.csv")):
        outcomes.append((status, [old, new].index(seen())))
    assert len(outcomes) > 2 * len(new)
    assert set(outcomes) == ({(KILLED, 0), (KILLED, 1)} if fault == "kill" else {(2, 0)}) | {(UNHARMED, 1)}


def no_links(*_):
    raise OSError(errno.EPERM, "Operation not permitted")


@pytest.mark.parametrize(("fault", "lacking"), [("kill", None), ("kill", "symlink_to"), ("full", "symlink_to")])
def test_the_next_run_finds_one_whole_result_in_plain_files(fault, lacking, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    if lacking:
        monkeypatch.setattr(Path, lacking, no_links)
    fill("out", MINE)
    write(OLD)
    wholes = [OLD | MINE, NEW | MINE]
    for _ in at_every_point(fault, from_now(), lambda: write(NEW)):
        left = seen()
        if left not in wholes:
            assert (fault, lacking) == ("kill", "symlink_to")
            assert "summary.json" not in left
            assert any(MINE.items() <= left.items() <= whole.items() for whole in wholes)
        assert settled() in ([left] if left in wholes else wholes)
        assert write(NEW) == 0
        assert seen() == NEW | MINE
        assert not Path("out/dropped").exists()


def test_a_file_that_another_program_holds_open_leaves_the_whole_old_result(monkeypatch):
    """As on Windows."""
    write(OLD)
    replace = Path.replace
    monkeypatch.setattr(Path, "hardlink_to", no_links)
    monkeypatch.setattr(Path, "replace", lambda path, to: no_links() if path.name == "old.svg" else replace(path, to))
    assert (write(NEW), seen()) == (2, OLD)


def test_a_trial_that_meets_a_full_disk_is_not_left_out_of_a_study(monkeypatch, capsys):
    shutil.copy("one.csv", "three.csv")
    assert analyze("one.csv", "two.csv", "--each") == 0
    old, write_bytes = seen(), Path.write_bytes

    def full_for_one(path, contents):
        if path.parent.name == "three":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, contents)

    monkeypatch.setattr(Path, "write_bytes", full_for_one)
    assert analyze("one.csv", "two.csv", "three.csv", "--each") == 2
    assert "No space left" in capsys.readouterr().err
    assert seen() == old


@pytest.mark.parametrize("fault", ["kill", "full"])
def test_simulate_leaves_each_file_whole_and_can_be_repeated(fault):
    def simulate(seed, out="out"):
        small = ["--individuals", "8", "--events", "1", "--seed", seed]
        return main(["simulate", *small, "--out", f"{out}/group.csv", "--truth", f"{out}/truth.csv"])

    assert (simulate("1"), simulate("2", "fresh")) == (0, 0)
    old, new = seen(), seen("fresh")
    for status in at_every_point(fault, from_now(), lambda: simulate("2")):
        left = seen()
        assert all(left[name] in (old[name], new[name]) for name in old)
        assert status != 2 or left == old
        assert simulate("3") == 0


def test_no_file_is_renamed_before_it_is_synced(monkeypatch):
    early = watch_syncing(monkeypatch)
    assert (analyze("one.csv"), analyze("two.csv", "--bundle")) == (0, 0)
    assert main(["simulate", "--events", "1", "--individuals", "8", "--out", "group.csv"]) == 0
    assert early == []
