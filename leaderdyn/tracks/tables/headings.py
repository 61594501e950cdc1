"""Rows under the header that hold no data: other names for the columns, their units, or a rule."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from leaderdyn.core.wording import count
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.names import UNIT_WORD, stem_and_qualifier
from leaderdyn.tracks.tables.numbers import MISSING
from leaderdyn.tracks.tables.table import Cells, Column, Table

_MOST_HEADINGS = 4


def without_headings(table: Table) -> Table:
    """The table without such rows. The units in them go into the columns' names."""
    rows = takewhile(_is_heading, table.first_rows[: _MOST_HEADINGS + 1])
    headings = [[*row, *[""] * len(table.header)] for row in rows]
    if len(headings) in (0, _MOST_HEADINGS + 1, len(table.first_rows)):
        return table
    header = [_with_unit(title, [row[index] for row in headings]) for index, title in enumerate(table.header)]
    note = Note("dropped", f"Skipped {count(len(headings), 'row')} of names or units under the header.")

    def load(wanted: Sequence[int]) -> Cells:
        cells = table.load(wanted)
        skipped = [[row[index] for index in wanted] for row in headings]
        starts = zip(*(cells.columns[index].cells[: len(headings)].to_pylist() for index in wanted), strict=True)
        first = len(list(takewhile(lambda row: list(row) in skipped, starts)))
        columns = {index: Column(table.name, header[index], cells.columns[index].cells[first:]) for index in wanted}
        return Cells(columns, cells.rows[first:], (*cells.notes, note))

    return replace(table, header=header, load=load, blocks=None, first_rows=table.first_rows[len(headings) :])


def _is_heading(row: Sequence[str]) -> bool:
    """A fix has a time, so a row with no number in it is none. One word among gaps may still be an id."""
    words = [cell for cell in row if cell.startswith("--") or not re.fullmatch(MISSING, cell[:20], re.IGNORECASE)]
    return len(words) > 1 and not any(re.match(r"[-+−.,]?[0-9]|.*[0-9][:.,][0-9]", cell[:100]) for cell in row)


def _with_unit(title: str, below: Sequence[str]) -> str:
    units = [cell.strip("()[]") for cell in below]
    units = [unit for unit in units if re.fullmatch(UNIT_WORD, unit.replace("µ", "μ")) and unit != title]
    return f"{title} ({units[-1]})" if units and not stem_and_qualifier(title)[1] else title
