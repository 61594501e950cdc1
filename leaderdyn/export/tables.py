"""Tables as CSV files, with the summary beside them."""

import io
import json
import os
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from leaderdyn.evidence.traits import attribute_tests
from leaderdyn.export.step_leaders import step_leaders
from leaderdyn.result import EVIDENCE_TABLES, TABLES, Analysis, Evidence
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.model import Tracks

# What a spreadsheet would run as a formula. A plain number, such as the id -1, is harmless.
_FORMULA = r"[=+\-@\t\r]"
_NUMBER = r"-\d+(\.\d+)?"

ABOUT = {
    **TABLES,
    **EVIDENCE_TABLES,
    "step_leaders": "Who leads at each step, and how many follow.",
    "attributes": "What you attached.",
    "attribute_tests": "Whether each attribute goes with leading.",
}


def table_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 CSV with ISO dates. Text that a spreadsheet would run gets an apostrophe in front."""
    safe = iso_dates(table)
    for name, column in table.items():
        if pd.api.types.is_string_dtype(column):
            safe[name] = _defused(column)
    return safe.to_csv(index=False, header=list(_defused(table.columns.to_series())), lineterminator="\n").encode()


def iso_dates(table: pd.DataFrame) -> pd.DataFrame:
    """A copy whose dates are text."""
    written = table.copy()
    for name, column in table.items():
        if pd.api.types.is_datetime64_any_dtype(column):
            unit: Literal["us", "s"] = "us" if column.dt.microsecond.any() else "s"
            zone: Literal["UTC", "naive"] = "UTC" if column.dt.tz else "naive"
            written[name] = np.datetime_as_string(column.dt.tz_localize(None).to_numpy(), unit, zone)
    return written


def _defused(texts: pd.Series) -> pd.Series:
    return texts.mask(texts.str.match(_FORMULA) & ~texts.str.fullmatch(_NUMBER), "'" + texts)


def tracks_table(tracks: Tracks) -> pd.DataFrame:
    """Flat tracks as a long table that `read` takes back. Missing positions have no row."""
    who, step = np.nonzero(tracks.observed)
    x, y = tracks.positions[who, step].T
    return pd.DataFrame({"id": pd.array(tracks.ids, dtype="str").take(who), "frame": step, "x": x, "y": y})


def truth_table(truth: Truth, ids: Sequence[str]) -> pd.DataFrame:
    """Each individual's true leader at each frame. It is empty for those who have none."""
    who, step = np.indices(truth.leader.shape).reshape(2, -1)
    names = pd.array([*ids, ""], dtype="str")
    leaders = names.take(truth.leader.ravel())
    return pd.DataFrame({"id": names.take(who), "frame": step, "leader": leaders, "scored": truth.scored[step]})


def all_tables(result: Analysis, evidence: Evidence | None) -> dict[str, pd.DataFrame]:
    """A result's tables, with the leaders at each step, the tests of any attributes and the tables of any evidence."""
    tests = {"attribute_tests": attribute_tests(result)} if result.tracks.attributes else {}
    return result.tables | {"step_leaders": step_leaders(result)} | tests | (evidence.tables if evidence else {})


def summary_of(result: Analysis, evidence: Evidence | None) -> dict[str, Any]:
    return result.summary | ({"evidence": evidence.summary} if evidence else {})


def result_files(result: Analysis, evidence: Evidence | None) -> Iterator[tuple[str, bytes]]:
    """The name and contents of every file of a result."""
    for name, table in all_tables(result, evidence).items():
        yield f"{name}.csv", table_csv(table)
    summary = summary_of(result, evidence)
    yield "summary.json", json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False).encode()


def write_tables(result: Analysis, folder: str | os.PathLike[str], *, evidence: Evidence | None = None) -> None:
    """Write each table as a CSV file, and `summary.json`, as `leaderdyn analyze` does."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, contents in result_files(result, evidence):
        Path(folder, name).write_bytes(contents)


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    memory = io.BytesIO()
    with zipfile.ZipFile(memory, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files:
            archive.writestr(name, contents)
    return memory.getvalue()
