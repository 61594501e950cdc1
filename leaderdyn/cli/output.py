"""The folder of results. It may hold the user's own files too, and none of those is ever replaced."""

import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from leaderdyn.cli.terminal import writing
from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.export.source import checksum
from leaderdyn.result.tables import declared_tables

_LIST, _DRAFT, _LOCK = ".leaderdyn-files", ".leaderdyn-draft", ".leaderdyn-lock"
_LAST = "summary.json"
# How the files of the first release begin. It kept no list of them.
_FIRST_RELEASE = {
    "summary.json": rb'\{\s+"version": "[^"]+",\s+"settings"',
    "rerun.py": rb'"""Repeat a leaderdyn analysis',
    "report.html": rb"(?s)<!doctype html>.*leaderdyn report",
    "(lead_follow|cofaction|transitions).graphml": rb"<\?xml",
    "trials.csv": rb"trial,individuals,steps,window_steps,share_with_leader,top_leader,top_share,states,warnings",
    "individuals.csv": rb"trial,id,leading_share,faction_share,pagerank,observed_steps",
}
# These have no telling beginning. They count only if they were written within so many seconds of the summary.
_UNSIGNED = ("attributes.csv", "given_attributes.csv", "tables.xlsx", "analysis.leaderdyn", "video.mp4")
_SAME_RUN = 3600
_FIRST_FIGURES = (
    "shares timeline leading links hierarchy transitions diagram lead-follow lead-follow-network co-faction "
    "co-faction-network dendrogram cluster-graph density sizes pagerank window map coverage"
)


@contextmanager
def drafting(out: Path, expected: list[str]) -> Iterator[Path]:
    """A folder to fill. If all goes well, its files take the place of the result that `out` holds."""
    draft, made = out / _DRAFT, [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
            lock = _locked(out)
        try:
            with writing(out):
                _require_free(out, expected, _own_files(out))
                shutil.rmtree(draft, ignore_errors=True)
                draft.mkdir()
            yield draft
            with writing(out):
                _replace(out, draft)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            lock.release()
            with suppress(OSError):
                (out / _LOCK).unlink()
    finally:
        _remove_if_empty(made)


def _locked(out: Path) -> FileLock:
    lock = FileLock(out / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {out}. Wait for it, or choose another folder (--out).") from None
    return lock


def _require_free(out: Path, names: list[str], own: dict[str, str]) -> None:
    blocked = {name for name in names if os.path.lexists(out / name) and name not in own}
    blocked |= {
        str(up) for name in names for up in Path(name).parents if (out / up).exists() and not (out / up).is_dir()
    }
    if blocked:
        raise InputError(
            f"The results would replace {listing(sorted(blocked))} in {out}, which leaderdyn did not write, or which "
            "changed since. Nothing was replaced. Choose another folder (--out), or move that away."
        )


def _own_files(out: Path) -> dict[str, str]:
    """Those that are as the command left them, with their checksums."""
    try:
        listed = dict(json.loads((out / _LIST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {name: checksum(out / name) for name in _of_the_first_release(out)}
    inside = out.resolve()
    paths = {name: out / name for name in listed if (out / name).resolve() == inside / name and (out / name).is_file()}
    return {
        name: found
        for name, path in paths.items()
        if path.resolve().is_relative_to(inside) and (found := checksum(path)) in listed[name]
    }


def _of_the_first_release(out: Path) -> Iterator[str]:
    """Only a folder with its summary, or a study's with its table of trials, holds any."""
    is_study = _begins_as_ours(out / "trials.csv")
    for folder in (out, *(one for one in out.iterdir() if is_study and one.is_dir() and one.name != _DRAFT)):
        found = list(filter(_begins_as_ours, folder.iterdir()))
        if folder / _LAST in found:
            figures = (folder / f"figures/{name}.{kind}" for name in _FIRST_FIGURES.split() for kind in ("svg", "png"))
            found += [
                path for path in (*(folder / name for name in _UNSIGNED), *figures) if _is_of_that_run(path, folder)
            ]
        if folder / _LAST in found or (is_study and folder == out):
            yield from (path.relative_to(out).as_posix() for path in found)


def _is_of_that_run(path: Path, folder: Path) -> bool:
    if not path.is_file() or ("attributes" in path.name and not (folder / "attribute_tests.csv").exists()):
        return False
    later = path.stat().st_mtime - (folder / _LAST).stat().st_mtime
    # Tables come before the summary, and all else after it.
    return (-_SAME_RUN if path.suffix == ".csv" else 0) <= later <= _SAME_RUN


def _begins_as_ours(path: Path) -> bool:
    openings = [opening for names, opening in _FIRST_RELEASE.items() if re.fullmatch(names, path.name)]
    if path.suffix == ".csv" and path.name not in _UNSIGNED and (table := declared_tables().get(path.stem)):
        openings.append(",".join(list(table.columns)[:4]).encode())
    if not openings or not path.is_file() or path.is_symlink():
        return False
    with path.open("rb") as file:
        start = file.read(2000)
    return any(re.match(opening, start) for opening in openings)


def _replace(out: Path, draft: Path) -> None:
    """Only renames and removals follow the first list, so a full disk cannot stop them. The summary comes last."""
    own = _own_files(out)
    new = {path.relative_to(draft).as_posix(): checksum(path) for path in sorted(draft.rglob("*")) if path.is_file()}
    _require_free(out, list(new), own)
    either = {name: [one[name] for one in (own, new) if name in one] for name in own | new}
    for title, files in (("either", either), ("new", {name: [found] for name, found in new.items()})):
        (draft / f".{title}").write_text(json.dumps({"format_version": 1, "files": files}, indent=1))
    for name in new:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
    (draft / ".either").replace(out / _LIST)
    for name in sorted(own, key=lambda name: name != _LAST):
        (out / name).unlink()
    for name in sorted(new, key=lambda name: name == _LAST):
        (draft / name).replace(out / name)
    (draft / ".new").replace(out / _LIST)
    _remove_if_empty(sorted({out / up for name in own for up in Path(name).parents[:-1]}, reverse=True))


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
