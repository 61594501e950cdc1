"""Which tables are exported, and their files with the summary beside them."""

import io
import json
import os
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from leaderdyn.export.csv_text import csv_blocks, table_csv
from leaderdyn.export.folder.drafts import drafting
from leaderdyn.export.step_leaders import step_leaders
from leaderdyn.result import Analysis, Evidence
from leaderdyn.simulate.truth import Truth
from leaderdyn.study.attributes import attribute_tests
from leaderdyn.study.effects import effects_of
from leaderdyn.study.trial_tables import Study
from leaderdyn.tracks.model import Tracks


def tracks_table(tracks: Tracks) -> pd.DataFrame:
    """Flat tracks as a long table that `read` takes back. Missing positions have no row."""
    who, step = np.nonzero(tracks.observed)
    x, y = tracks.positions[who, step].T
    when = {"time": tracks.clock.start_times(step)} if tracks.clock.has_dates else {"frame": step}
    return pd.DataFrame({"id": pd.array(tracks.ids, dtype="str").take(who), **when, "x": x, "y": y})


def truth_table(truth: Truth, ids: Sequence[str]) -> pd.DataFrame:
    """Each individual's true leader at each frame. It is empty for those who have none."""
    who, step = np.indices(truth.leader.shape).reshape(2, -1)
    names = pd.array([*ids, ""], dtype="str")
    leaders = names.take(truth.leader.ravel())
    return pd.DataFrame({"id": names.take(who), "frame": step, "leader": leaders, "scored": truth.scored[step]})


def table_makers(result: Analysis, evidence: Evidence | None) -> dict[str, Callable[[], pd.DataFrame]]:
    """A result's tables, with the leaders at each step, the tests of any attributes and the tables of any evidence."""
    makers = _already_made(result.tables)
    makers["step_leaders"] = partial(step_leaders, result)
    if result.tracks.attributes:
        makers["attribute_tests"] = partial(attribute_tests, result)
        makers["attribute_effects"] = partial(effects_of, result)
    if "stretches" in result.stored:
        makers["model_data"] = partial(_model_data, result)
    return makers | _already_made(evidence.tables if evidence else {})


def _already_made(tables: dict[str, pd.DataFrame]) -> dict[str, Callable[[], pd.DataFrame]]:
    return {name: partial(tables.__getitem__, name) for name in tables}


def _model_data(result: Analysis) -> pd.DataFrame:
    table, ids = result.stretches.copy(), result.tracks.ids
    for name, values in result.tracks.attributes.items():
        table[f"{name} in the table" if name in table else name] = table["id"].map(dict(zip(ids, values, strict=True)))
    return table


def all_tables(result: Analysis, evidence: Evidence | None) -> dict[str, pd.DataFrame]:
    return {name: make() for name, make in table_makers(result, evidence).items()}


def summary_of(result: Analysis, evidence: Evidence | None) -> dict[str, Any]:
    return {**result.summary, **({"evidence": evidence.summary} if evidence else {})}


def result_files(result: Analysis, evidence: Evidence | None) -> Iterator[tuple[str, bytes]]:
    """The name and contents of every file of a result."""
    return ((name, b"".join(blocks)) for name, blocks in result_blocks(result, evidence))


def result_blocks(result: Analysis, evidence: Evidence | None) -> Iterator[tuple[str, Iterable[bytes]]]:
    """The same in pieces. A table is made only when its turn comes."""
    for name, make in table_makers(result, evidence).items():
        yield f"{name}.csv", csv_blocks(make())
    yield "summary.json", [_json(summary_of(result, evidence))]


def _json(summary: object) -> bytes:
    return json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False).encode()


def write_blocks(files: Iterable[tuple[str, Iterable[bytes]]], folder: Path) -> None:
    for name, blocks in files:
        with (folder / name).open("wb") as file:
            file.writelines(blocks)


def study_files(study: Study) -> Iterator[tuple[str, bytes]]:
    yield from ((f"{name}.csv", table_csv(table)) for name, table in study.tables.items())
    yield "summary.json", _json(study.summary)


def write_tables(result: Analysis, folder: str | os.PathLike[str], *, evidence: Evidence | None = None) -> None:
    """Write each table as a CSV file, and `summary.json`, as `leaderdyn analyze` does.

    If that would replace a file that leaderdyn did not write, it raises `InputError` and replaces nothing.

    Parameters
    ----------
    result : Analysis
    folder : str or path
    evidence : Evidence, optional
        Its tables are written too.

    Examples
    --------
    >>> import leaderdyn
    >>> group = leaderdyn.simulate_group(individuals=6, events=1)
    >>> result = leaderdyn.analyze(group.tracks)
    >>> leaderdyn.write_tables(result, "results")
    """
    with drafting(Path(folder), [], keep_others=True) as draft:
        write_blocks(result_blocks(result, evidence), draft)


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    memory = io.BytesIO()
    with zipfile.ZipFile(memory, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files:
            archive.writestr(name, contents)
    return memory.getvalue()
