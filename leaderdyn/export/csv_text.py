"""Any table as CSV text that a spreadsheet can safely open."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from leaderdyn.core.threads import in_threads, slices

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
