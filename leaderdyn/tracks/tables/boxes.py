"""The boxes that detectors draw around animals, and their centres."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.calendar import clock_columns
from leaderdyn.tracks.tables.columns import fitting
from leaderdyn.tracks.tables.names import is_named, key, length_unit_in, ranks
from leaderdyn.tracks.tables.numbers import number_cells, parse_numbers
from leaderdyn.tracks.tables.table import Column, Table

_BOX = "(b?box|bb|boundingbox|rect)"
_STARTS = (f"{_BOX}?(left|xmin|minx|xtl|x1)|{_BOX}x", f"{_BOX}?(top|ymin|miny|ytl|y1)|{_BOX}y")
_ENDS = (f"{_BOX}?(right|xmax|maxx|xbr|x2)", f"{_BOX}?(bottom|ymax|maxy|ybr|y2)")
_SIZES = (f"{_BOX}?(width|w)", f"{_BOX}?(height|h)")
_MOST_RIVALS = 5
_SURE_VOTE = 1.5
"""In standard errors beyond halfway between a centre and a corner."""


def names_a_box(header: Sequence[str]) -> bool:
    # Every one of a file's first rows is tried as its header, and most hold no such name.
    if not any(is_named(title, _STARTS[0]) for title in header):
        return False
    return bool(_pair(header, _STARTS) and (_pair(header, _ENDS) or _pair(header, _SIZES)))


def with_box(table: Table, options: ReadOptions) -> Table | None:
    """The table with the centre of its box as x and y, if it has one."""
    starts, ends, sizes = (_pair(table.header, patterns) for patterns in (_STARTS, _ENDS, _SIZES))
    if not ends and (first := _pair(table.header, ("x0", "y0"))):
        starts, ends = first, _pair(table.header, ("x1", "y1"))
    if not starts or not (ends or sizes):
        return None
    is_numbered = key(table.header[starts[0]]).startswith(("x0", "x1"))
    if is_numbered and not (ends and _are_corners(table, starts, ends, options)):
        return None
    return _with_centres(table, starts, ends or sizes, bool(ends), options)


def beside_box(table: Table, xy: list[int], options: ReadOptions) -> Table:
    """A table that has an x and a y, with the roles that the columns of a box beside them settle."""
    if "x" in ranks(table.header[xy[0]]) and _pair(table.header, ("x1", "y1")) and with_box(table, options):
        # The centre is given too, and the corners must not be taken for individuals.
        return replace(table, known={"x": xy[0], "y": xy[1], **table.known}, unit=table.unit or "px")
    is_bare = _pair(table.header, ("x", "y")) == xy and not table.unit
    if is_bare and not options.x_column and (sizes := _pair(table.header, _SIZES)):
        return replace(table, known={**table.known, "width": sizes[0], "height": sizes[1]})
    return table


def box_centres(xy: Floats, sizes: Floats, time: Floats, individual: NDArray[np.int32]) -> tuple[Floats, Note]:
    """Beside a width and a height, x and y are the centre or a corner. A corner moves back as the box grows."""
    order = np.lexsort((time, individual))
    order = order[np.r_[True, np.diff(xy[order], axis=0).any(axis=1)]]
    within = individual[order][2:] == individual[order][:-2]
    moves, growths = (np.diff(values[order], n=2, axis=0)[within].ravel() for values in (xy, sizes))
    known = np.isfinite(moves + growths) & (growths != 0)
    # A corner moves back by half the growth and a centre by none, so each move votes for the nearer of the two.
    votes = np.sign(-moves[known] / growths[known] - 0.25) * np.abs(growths[known])
    if votes.sum() > _SURE_VOTE * np.linalg.norm(votes):
        text = "x and y move as a box's corner does, so half its size was added. To take them as they are, set"
        return xy + sizes / 2, Note("guessed", f"{text} {setting('x_column')}.")
    text = "x and y were taken as the centre of the box. If they are its corner, rename them to left and top."
    return xy, Note("guessed", text)


def _pair(header: Sequence[str], patterns: Sequence[str]) -> list[int]:
    """The two columns whose names are most alike: beside `bb_width`, a plain `height` is the altitude."""
    fits = ([at for at, title in enumerate(header) if is_named(title, pattern)][:_MOST_RIVALS] for pattern in patterns)

    def unlikeness(pair: Sequence[int]) -> tuple[bool, bool, int]:
        one, other = (header[index] for index in pair)
        prefixes = {bool(re.match(_BOX, key(title))) for title in (one, other)}
        return len(prefixes) > 1, length_unit_in(one) != length_unit_in(other), abs(len(one) - len(other)) // 2

    return list(min(product(*fits), key=unlikeness, default=()))


def _are_corners(table: Table, starts: list[int], ends: list[int], options: ReadOptions) -> bool:
    """x1, y1, x2, y2 may also be two individuals, in a table with one row for each time."""
    ids = [table.header[index] for index in fitting(table, "id")]
    is_detection = any(is_named(title, "(class)?(conf(idence)?|score)|class(id|name)?|label") for title in table.header)
    if options.session_column in ids or any(is_named(title, "x3") for title in table.header):
        return False
    left, top, right, bottom = _numbers(table, [*starts, *ends], options)
    return not ((right < left) | (bottom < top)).any() and bool(ids or is_detection or _repeats_times(table, options))


def _repeats_times(table: Table, options: ReadOptions) -> bool:
    if not (clocks := clock_columns(table)):
        return False
    trials = [at for at, title in enumerate(table.header) if title == options.session_column]
    columns = table.load(sorted({*clocks, *trials, *fitting(table, "session")})).columns.values()
    moments = pc.binary_join_element_wise(*(column.cells for column in columns), " ")
    return len(pc.unique(moments)) < 0.75 * len(moments)


def _numbers(table: Table, wanted: list[int], options: ReadOptions) -> list[Floats]:
    columns = table.load(sorted(wanted)).columns
    return parse_numbers([columns[index] for index in wanted], options.decimal_mark, table.separator)


def _with_centres(table: Table, starts: list[int], others: list[int], are_ends: bool, options: ReadOptions) -> Table:
    def centre(*columns: Column) -> pa.ChunkedArray:
        start, other = parse_numbers(columns, options.decimal_mark, table.separator)
        # Detectors write a box that they did not find with no size.
        size = other - start if are_ends else other
        return number_cells(np.where(size != 0, start + size / 2, np.nan).round(9), options.decimal_mark)

    whole = table
    for axis, start, other in zip("xy", starts, others, strict=True):
        whole = whole.with_column(f"{axis} of the box's centre", axis, [start, other], centre)
    unit = length_unit_in(table.header[starts[0]]) or "px"
    return replace(whole, known={**whole.known, "z": None}, unit=unit)
