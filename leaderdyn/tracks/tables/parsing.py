"""Parsing a long table's plain columns while it is loaded. Their text would take several times the memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from leaderdyn.core.arrays import Floats
from leaderdyn.tracks import limits
from leaderdyn.tracks.tables.table import (
    HEAD_ROWS,
    QUOTED_GAPS,
    Cells,
    Column,
    ParsedColumn,
    Table,
    joined_text,
    sampled_rows,
)

Parser: TypeAlias = Callable[[pa.ChunkedArray], Floats]
"""Gives NaN only for a cell that is marked as missing, and raises ArrowInvalid at any other that it cannot read."""


@dataclass
class _Gathered:
    """What is kept of a parsed column."""

    values: Floats
    head: list[pa.Array] = field(default_factory=list)
    quotes: dict[int, str] = field(default_factory=dict)
    gaps: int = 0

    def add(self, values: Floats, start: int) -> list[int]:
        """Gives the rows of the new gaps that a note may quote."""
        end = start + len(values)
        if end > len(self.values):
            self.values = np.resize(self.values, end + end // 8)
        self.values[start:end] = values
        gaps: list[int] = (start + np.flatnonzero(np.isnan(values))[: QUOTED_GAPS - self.gaps]).tolist()
        self.gaps += len(gaps)
        return gaps

    def keep_text(self, cells: pa.ChunkedArray, start: int, quoted: Iterable[int]) -> None:
        if start < HEAD_ROWS:
            self.head += cells.chunks
        self.quotes |= {row: cells[row - start].as_py() for row in quoted}


def load_parsed(table: Table, wanted: Sequence[int], parsers: Mapping[int, Parser]) -> Cells:
    """As `table.load`, with a `ParsedColumn` for each column that its parser can read throughout."""
    if table.blocks is None:
        return table.load(wanted)
    blocks = table.blocks(wanted)
    first = next(blocks)
    fitting = {index: parse for index, parse in parsers.items() if _fits(parse, first.text[index])}
    first.without(fitting).require_room(table.name, limits.BYTES_A_PARSED_ROW if fitting else limits.BYTES_A_FIX)

    # A last line with no line end was not counted.
    gathered = {index: _Gathered(np.empty(first.expected_rows + 1)) for index in fitting}
    sampled = np.array(sampled_rows(first.expected_rows))
    kept, size = [], 0
    try:
        for block in chain([first], blocks):
            end = size + len(block.rows)
            quoted = set(sampled[(sampled >= size) & (sampled < end)].tolist())
            for index, parse in fitting.items():
                quoted.update(gathered[index].add(parse(block.text[index]), size))
            for index in fitting:
                gathered[index].keep_text(block.text[index], size, quoted)
            kept.append(block.without(fitting))
            size = end
    except pa.ArrowInvalid:
        blocks.close()
        del kept, gathered
        return table.load(wanted)

    cells = joined_text(table.name, table.header, kept)
    reloaded = cache(lambda: table.load(wanted).columns)

    def column(index: int) -> Column:
        own = gathered[index]
        head = Column(table.name, table.header[index], pa.chunked_array(own.head, pa.string()))
        return ParsedColumn(head, own.values[:size], own.quotes, lambda: reloaded()[index].cells)

    return Cells(cells.columns | {index: column(index) for index in fitting}, cells.rows, cells.notes)


def _fits(parse: Parser, cells: pa.ChunkedArray) -> bool:
    with suppress(pa.ArrowInvalid):
        return not np.isnan(parse(cells)).all()
    return False
