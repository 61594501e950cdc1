"""Fixes from a table with one row for each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.fixes import EXAMPLES, Fixes, SessionGuess, Source
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.columns import Roles, find_roles, is_movebank_time, missing_column, surely_names_sessions
from leaderdyn.tracks.tables.dates import Times
from leaderdyn.tracks.tables.marks import coded, unwanted_rows, utm_zones
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Column, Table
from leaderdyn.tracks.tables.times import counted_times, holds_numbers, holds_times_of_day, written_times


def long_table_fixes(table: Table, options: ReadOptions, default_id: str | None, preview: Preview) -> Fixes:
    """The fixes in a table. With no id column, they all belong to `default_id`."""
    fixes, unwanted = _all_rows(table, options, default_id, preview)
    # The text is several times the size of the numbers, and Arrow would keep its memory for itself.
    pa.default_memory_pool().release_unused()
    return fixes.without_each(unwanted)


def _all_rows(
    table: Table, options: ReadOptions, default_id: str | None, preview: Preview
) -> tuple[Fixes, list[tuple[NDArray[np.bool_], str]]]:
    """A fix for every row, and the rows that the table itself rules out."""
    roles = find_roles(table, options)
    _record(roles, table, preview)
    cells = table.load(roles.used)
    columns, size = cells.columns, len(cells.rows)
    if not size:
        raise InputError(f"{table.name} has a header but no rows. Export it again, with one row for each fix.")
    roles = _confirmed(roles, columns, options)
    _record(roles, table, preview)
    marks = {role: columns[index] for role, index in roles.marks.items()}
    times, coordinates = _times_and_coordinates(table, roles, columns, options)
    preview.found.update(times.found)
    zones = utm_zones(marks["zone"], coordinates) if "zone" in marks else None

    if roles.id is not None:
        ids, individual = coded(columns[roles.id])
    elif default_id and not _mostly_repeated(times.values, None if roles.session is None else columns[roles.session]):
        ids, individual = (default_id,), np.zeros(size, np.int32)
    else:
        raise missing_column(table, "id", "id")

    parts = [columns[index].cells for index in (roles.date, roles.time, *roles.coordinates) if index is not None]
    unreadable = {
        (int(cells.rows[row]), ids[individual[row]]): ", ".join(part[row].as_py()[:40] or "empty" for part in parts)
        for values in (times.values, *coordinates.T)
        for row in np.flatnonzero(np.isnan(values))[: 10 * EXAMPLES]
    }
    fixes = Fixes(
        ids=ids,
        individual=individual,
        time=times.values,
        coordinates=coordinates,
        sources=(Source(table.name, table.header[roles.time], "line" if table.separator else "row", unreadable),),
        source=np.zeros(size, np.int32),
        row=cells.rows,
        time_kind=times.kind,
        degrees=bool(roles.degrees),
        unit=roles.unit or (None if zones is None else "m"),
        notes=(*_role_notes(roles, columns), *cells.notes, *times.notes),
        utm_zone=zones,
    )
    if roles.context is not None:
        labels, context = coded(columns[roles.context])
        fixes = replace(fixes, context=context, context_names=labels)
    known = set(ids)
    commented = np.array([name.startswith("#") and name.lstrip("# ") in known for name in ids])
    unwanted = [*unwanted_rows(marks, individual), (commented[individual], "commented out with #")]
    if roles.session is not None:
        column = columns[roles.session]
        names, session = coded(column)
        guess = None if options.session_column else SessionGuess(column.name, surely_names_sessions(column.name))
        fixes = replace(fixes, session=session, session_names=names, session_guess=guess)
        if guess is None and "" in names:
            unwanted.append((session == names.index(""), f'with nothing in "{column.name}"'))
    return fixes, unwanted


def _record(roles: Roles, table: Table, preview: Preview) -> None:
    taken = dict(zip("xyz", (*roles.coordinates, None), strict=False))
    for role, index in ({"id": roles.id, "time": roles.time, "date": roles.date} | taken).items():
        if index is None:
            preview.found.pop(f"{role}_column", None)
        else:
            preview.found[f"{role}_column"] = table.header[index]


def _confirmed(roles: Roles, columns: dict[int, Column], options: ReadOptions) -> Roles:
    """The roles without those that the header suggested but the cells do not bear out."""
    z = roles.coordinates[2:]
    if z and not options.z_column and columns[z[0]].matches("|na|nan").all():
        roles = replace(roles, coordinates=roles.coordinates[:2])
    time = columns[roles.time]
    if roles.date is None or holds_times_of_day(time):
        return roles
    date = columns[roles.date]
    if options.date_column:
        raise time.fault(
            f'it holds no times of day, such as 14:30:00, to go with the dates in "{date.name}". '
            f"Leave out {setting('date_column')}, or choose another {setting('time_column')}."
        )
    settled = options.time_column or (options.session_column or "none").lower() != "none"
    if holds_numbers(time, options) and not settled and len(pc.unique(date.sample().cells)) > 1:
        raise time.fault(
            f'it holds plain numbers, which may start again with each date in "{date.name}". Write them as '
            "times of day, such as 14:30:00, or name the column that gives the whole time under "
            f"{setting('time_column')}, or the one that names each recording under {setting('session_column')}."
        )
    return replace(roles, date=None)


def _times_and_coordinates(
    table: Table, roles: Roles, columns: dict[int, Column], options: ReadOptions
) -> tuple[Times, NDArray[np.float64]]:
    time, axes = columns[roles.time], [columns[index] for index in roles.coordinates]
    counted = holds_numbers(time, options)
    numbers = parse_numbers([*axes, time] if counted else axes, options.decimal_mark, table.separator)
    fix = f"Write times as 2021-03-14 09:30:00 or as plain numbers, or choose another {setting('time_column')}."
    if counted:
        require_readable(time, numbers[-1], "times", fix)
        times = counted_times(time, numbers.pop(), options)
    else:
        date = None if roles.date is None else columns[roles.date]
        times = written_times(time, date, options)
        require_readable(date or time, times.values, "valid dates and times", fix)
        if times.kind == "local" and not options.time_zone and is_movebank_time(table.header, roles.time):
            times = replace(times, kind="utc")
    for axis, column, values in zip("xyz", axes, numbers, strict=False):
        fix = f"Write positions as plain decimal numbers, or choose another {setting(axis + '_column')}."
        require_readable(column, values, "numbers", fix)
    coordinates = np.column_stack(numbers)
    if roles.degrees is None and look_like_degrees(coordinates[:, :2]):
        raise InputError(
            f'{table.name}: "{axes[0].name}" and "{axes[1].name}" could be degrees of longitude and '
            f"latitude, or planar positions. Set {setting('coordinates')} to degrees or planar."
        )
    return times, coordinates


def look_like_degrees(xy: NDArray[np.float64]) -> bool:
    """Whether positions have many decimals and lie on the globe, in a small patch far from 0, 0."""
    xy = xy[:: len(xy) // 10_000 + 1]
    xy = xy[~np.isnan(xy).any(axis=1) & xy.any(axis=1)]
    if not len(xy) or np.allclose(xy, xy.round(3), rtol=0, atol=1e-9):
        return False
    low, high = np.quantile(xy, [0.02, 0.98], axis=0)
    on_globe = low[0] >= -180 and high[0] <= 360 and low[1] >= -90 and high[1] <= 90
    return bool(on_globe and (high - low).max() < min(3, 0.1 * np.abs(low).max()))


def _mostly_repeated(times: NDArray[np.float64], sessions: Column | None) -> bool:
    rows = pd.DataFrame({"time": times, "session": 0 if sessions is None else coded(sessions)[1]}).dropna()
    return bool(rows.duplicated().mean() > 0.25)


def _role_notes(roles: Roles, columns: dict[int, Column]) -> Iterator[Note]:
    axes = ("longitude", "latitude", "height") if roles.degrees else "xyz"
    taken = [
        (roles.id, "id"),
        (roles.date, "date"),
        (roles.time, "time"),
        *zip(roles.coordinates, axes, strict=False),
    ]
    uses = [f'"{columns[index].name}" as {role}' for index, role in taken if index is not None]
    yield Note("guessed", f"Took {listing(uses)}.")
    if roles.id is None:
        yield Note("guessed", "There is no id column, so the file's name is the id.")
