"""Parsing a long table's plain columns while it is loaded. Their text would take several times the memory."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from leaderdyn.core.arrays import Floats
from leaderdyn.core.threads import in_threads
from leaderdyn.tracks import limits
from leaderdyn.tracks.tables.table import QUOTED_GAPS, Block, Cells, Column, ParsedColumn, Table, joined_text

Parser: TypeAlias = Callable[[pa.ChunkedArray], Floats]
"""Gives NaN only for a cell that is marked as missing, and raises ArrowInvalid at any other that it cannot read."""

_SPARE_ROOM = 1.2


@dataclass
class _Gathered:
    """What is kept of a parsed column."""

    values: Floats = field(default_factory=lambda: np.empty(0))
    gaps: int = 0
    quotes: dict[int, str] = field(default_factory=dict)

    def add(self, values: Floats, start: int, expected_rows: int) -> list[int]:
        """Gives the places of the new gaps whose rows a note may quote."""
        end = start + len(values)
        if end > len(self.values):
            # Room that is never written to takes no memory.
            before, self.values = self.values, np.empty(int(_SPARE_ROOM * max(end, expected_rows)))
            self.values[:start] = before[:start]
        self.values[start:end] = values
        gaps = np.flatnonzero(np.isnan(values))[: QUOTED_GAPS - self.gaps].tolist() if self.gaps < QUOTED_GAPS else []
        self.gaps += len(gaps)
        return gaps


def load_parsed(table: Table, wanted: Sequence[int], parsers: Mapping[int, Parser]) -> Cells:
    """As `table.load`, with a `ParsedColumn` for each column that its parser can read throughout."""
    if table.blocks is None:
        return table.load(wanted)
    blocks = table.blocks(wanted)
    first = next(blocks)
    # The first block stands for the rest wherever cells are judged by their looks.
    fitting = {index: parse for index, parse in parsers.items() if _fits(parse, first.text[index])}
    first.without(fitting).require_room(table.name, limits.BYTES_A_PARSED_ROW if fitting else limits.BYTES_A_FIX)

    def parsed(block: Block) -> tuple[Block, dict[int, Floats]]:
        return block, {index: parse(block.text[index]) for index, parse in fitting.items()}

    gathered = {index: _Gathered() for index in fitting}
    kept, size = [], 0
    try:
        for block, values in in_threads(parsed, chain([first], blocks)):
            gaps = {row for index in fitting for row in gathered[index].add(values[index], size, block.expected_rows)}
            for index in fitting:
                gathered[index].quotes |= {size + row: block.text[index][row].as_py() for row in gaps}
            kept.append(block.without(fitting))
            size += len(block.rows)
    except pa.ArrowInvalid:
        blocks.close()
        del kept, gathered
        return table.load(wanted)

    cells = joined_text(table.name, table.header, kept)
    reloaded = cache(lambda: table.load(wanted).columns)

    def column(index: int) -> Column:
        own, head = gathered[index], Column(table.name, table.header[index], first.text[index])
        return ParsedColumn(head, own.values[:size], own.quotes, lambda: reloaded()[index].cells)

    return Cells(cells.columns | {index: column(index) for index in fitting}, cells.rows, cells.notes)


def _fits(parse: Parser, cells: pa.ChunkedArray) -> bool:
    with suppress(pa.ArrowInvalid):
        return not np.isnan(parse(cells)).all()
    return False
