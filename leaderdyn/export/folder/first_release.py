"""Telling the files of the first release, which kept no list of them, by how they begin."""

import re
from collections.abc import Iterator
from pathlib import Path

from leaderdyn.export.folder.swapping import SUMMARY, WORK
from leaderdyn.result.tables import declared_tables

_ANALYSIS = {
    "summary.json": rb'\{\s+"version": "[^"]+",\s+"settings"',
    "rerun.py": rb'"""Repeat a leaderdyn analysis',
    "report.html": rb"(?s)<!doctype html>.*leaderdyn report",
    "(lead_follow|cofaction|transitions).graphml": rb"<\?xml",
    "trials.csv": rb"trial,individuals,steps,window_steps,share_with_leader,top_leader,top_share,states,warnings",
    "individuals.csv": rb"trial,id,leading_share,faction_share,pagerank,observed_steps",
}
_REPRODUCTION = {
    "tables.md": rb"# The paper's simulations, run again",
    "figures.html": rb'<!doctype html><html lang="en"><meta charset="utf-8"><title>The paper.s simulations',
    "settings.csv": rb"case,data_sets,window,",
    "sequences.csv": rb"case,ours,share_of_data_sets,",
    "data_sets.csv": rb"dynamics,model,seed,network,",
    "(diagram_loss|order_test|sequence_test|followership_loss|modularity|cluster_f1).csv": rb"row,case,ours,ours_",
}
# These have no telling beginning. They count only if they were written within so many seconds of the summary.
_UNSIGNED = ("attributes.csv", "given_attributes.csv", "tables.xlsx", "analysis.leaderdyn", "video.mp4")
_SAME_RUN = 3600
_FIGURES = (
    "shares timeline leading links hierarchy transitions diagram lead-follow lead-follow-network co-faction "
    "co-faction-network dendrogram cluster-graph density sizes pagerank window map coverage"
)


def analysis_files(out: Path) -> Iterator[str]:
    """Only a folder with its summary, or a study's with its table of trials, holds any."""
    is_study = _begins_as_ours(out / "trials.csv")
    for folder in (out, *(one for one in out.iterdir() if is_study and one.is_dir() and one.name != WORK)):
        found = list(filter(_begins_as_ours, folder.iterdir()))
        if folder / SUMMARY in found:
            figures = (folder / f"figures/{name}.{kind}" for name in _FIGURES.split() for kind in ("svg", "png"))
            found += [
                path for path in (*(folder / name for name in _UNSIGNED), *figures) if _is_of_that_run(path, folder)
            ]
        if folder / SUMMARY in found or (is_study and folder == out):
            yield from (path.relative_to(out).as_posix() for path in found)


def reproduction_files(out: Path) -> Iterator[str]:
    for path in out.iterdir():
        if any(
            re.fullmatch(names, path.name) and re.match(opening, _start(path))
            for names, opening in _REPRODUCTION.items()
        ):
            yield path.name


def _is_of_that_run(path: Path, folder: Path) -> bool:
    if not path.is_file() or ("attributes" in path.name and not (folder / "attribute_tests.csv").exists()):
        return False
    later = path.stat().st_mtime - (folder / SUMMARY).stat().st_mtime
    # Tables come before the summary, and all else after it.
    return (-_SAME_RUN if path.suffix == ".csv" else 0) <= later <= _SAME_RUN


def _begins_as_ours(path: Path) -> bool:
    openings = [opening for names, opening in _ANALYSIS.items() if re.fullmatch(names, path.name)]
    if path.suffix == ".csv" and path.name not in _UNSIGNED and (table := declared_tables().get(path.stem)):
        openings.append(",".join(list(table.columns)[:4]).encode())
    return any(re.match(opening, _start(path)) for opening in openings)


def _start(path: Path) -> bytes:
    if not path.is_file() or path.is_symlink():
        return b""
    with path.open("rb") as file:
        return file.read(2000)
