"""All tables as one Excel workbook."""

import io
import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xlsxwriter

from leaderdyn.export.csv_text import iso_dates
from leaderdyn.export.tables import all_tables, summary_of
from leaderdyn.result import Analysis, Evidence
from leaderdyn.result.tables import declared_tables

# A sheet holds 2^20 rows, of which one is the header.
SHEET_ROWS = 2**20 - 1


def workbook(result: Analysis, evidence: Evidence | None) -> bytes:
    """A table that is too long for a sheet goes on in the next. No cell is ever a formula or a link."""
    sheets = {}
    contents, dictionary, declared = [], [], declared_tables()
    for name, table in all_tables(result, evidence).items():
        for number, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1):
            title = name if number == 1 else f"{name} ({number})"
            sheets[title] = table.iloc[first : first + SHEET_ROWS]
            contents.append((title, declared[name].about, len(sheets[title])))
        dictionary += [
            (name, key, one.meaning, one.unit) for key, one in declared[name].columns.items() if key in table
        ]
    front = {
        "contents": pd.DataFrame(contents, columns=["sheet", "holds", "rows"]),
        "columns": pd.DataFrame(dictionary, columns=["table", "column", "meaning", "unit"]),
        "summary": pd.DataFrame(_flattened(summary_of(result, evidence)), columns=["key", "value"], dtype=object),
    }
    memory = io.BytesIO()
    with xlsxwriter.Workbook(memory, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        for title, table in (front | sheets).items():
            _write_sheet(book, title, table)
    return memory.getvalue()


def _flattened(summary: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple):
            yield from ((prefix + key, json.dumps(one) if isinstance(one, dict | list) else one) for one in value)
        else:
            yield prefix + key, value


def _write_sheet(book: xlsxwriter.Workbook, title: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    sheet.add_write_handler(str, lambda _, row, column, text, *style: sheet.write_string(row, column, text, *style))
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, list(table.columns), book.add_format({"bold": True, "bottom": 1}))
    # Excel's dates have no zone and lose microseconds, so times are ISO text, as in the CSV files.
    cells = iso_dates(table).astype(object)
    cells = cells.where(cells.notna() & (cells != ""), None)
    for at, name in enumerate(cells.columns):
        longest = max(len(str(cell)) if isinstance(cell, str) else 9 for cell in (name, *cells.iloc[:200, at]))
        sheet.set_column(at, at, min(80, longest + 2))
    for row, values in enumerate(cells.itertuples(index=False, name=None), 1):
        sheet.write_row(row, 0, values)
