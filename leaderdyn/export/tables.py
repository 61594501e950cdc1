"""Tables as CSV files, with the summary beside them."""

import io
import json
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from leaderdyn.core.threads import in_threads, slices
from leaderdyn.export.folder.drafts import drafting
from leaderdyn.export.step_leaders import step_leaders
from leaderdyn.result import Analysis, Evidence
from leaderdyn.simulate.truth import Truth
from leaderdyn.study.attributes import attribute_tests
from leaderdyn.study.effects import effects_of
from leaderdyn.study.trial_tables import Study
from leaderdyn.tracks.model import Tracks

# What a spreadsheet would run as a formula. A plain number, such as the id -1, is harmless.
_FORMULA = r"[=+\-@\t\r]"
_NUMBER = r"-\d+(\.\d+)?"
_BATCH_ROWS = 100_000


def table_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 CSV with ISO dates. Text that a spreadsheet would run gets an apostrophe in front."""
    return b"".join(csv_blocks(table))


def csv_blocks(table: pd.DataFrame) -> Iterator[bytes]:
    """The same in pieces, so that a long table is never held as text."""
    columns = [(column, _time_unit(column)) for _, column in table.items()]

    def lines(rows: slice) -> bytes:
        return joined_lines([_cells(column.iloc[rows], unit) for column, unit in columns], ",")

    yield ",".join(map(_field, table.columns)).encode() + b"\n"
    yield from in_threads(lines, slices(len(table), _BATCH_ROWS))


def joined_lines(columns: Sequence[pa.Array | str], separator: str) -> bytes:
    """A line for each row. A string stands for a column that repeats it."""
    lines = pc.binary_join_element_wise(*columns, separator)
    return bytes(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_buffer()) + b"\n"


def _cells(column: pd.Series, time_unit: str | None) -> pa.Array:
    """Each distinct value is written once. Arrow writes numbers far faster than pandas."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    if time_unit:
        texts = _iso(pd.Series(values), time_unit)
    elif pd.api.types.is_bool_dtype(column) or not pd.api.types.is_numeric_dtype(column):
        texts = pa.array(["" if pd.isna(value) else _field(value) for value in values], pa.string())
    else:
        texts = pa.array(values, from_pandas=True).cast(pa.string())
        if pd.api.types.is_float_dtype(column):
            texts = pc.if_else(
                pc.match_substring_regex(texts, "[.en]"), texts, pc.binary_join_element_wise(texts, ".0", "")
            )
    return texts.fill_null("").take(codes)


def _field(value: object) -> str:
    text = str(value)
    if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search('[",\n\r]', text) else text


def _time_unit(column: pd.Series) -> str | None:
    """The one in which all of a column of dates is written."""
    if not pd.api.types.is_datetime64_any_dtype(column):
        return None
    return "us" if column.dt.microsecond.any() else "s"


def _iso(dates: pd.Series, unit: str) -> pa.Array:
    texts = pa.array(dates.dt.tz_localize(None)).cast(pa.timestamp(unit), safe=False).cast(pa.string())
    return pc.binary_join_element_wise(pc.replace_substring(texts, " ", "T"), "Z" if dates.dt.tz else "", "")


def iso_dates(table: pd.DataFrame) -> pd.DataFrame:
    """A copy whose dates are text."""
    written = table.copy()
    for name, column in table.items():
        if unit := _time_unit(column):
            written[name] = _iso(column, unit).to_pylist()
    return written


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
