"""TRex's export: one NumPy or CSV file for each individual."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.frames import Track, finite, frame_fixes, positive_number
from leaderdyn.tracks.formats.request import Request
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table

# Plain X and Y are the head, which swings from side to side.
_SUFFIXES = {"centroid": "#wcentroid", "posture centroid": "#pcentroid", "outline centroid": "#centroid", "head": ""}


def is_trex(names: Collection[str]) -> bool:
    fields = set(map(_field, names))
    marked = "X#wcentroid" in fields or {"X", "missing", "SPEED"} <= fields
    return marked and "frame" in fields and bool(_points(fields))


def trex_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in a CSV."""
    known = {"frame", "time", "missing", *(axis + suffix for axis in "XY" for suffix in _SUFFIXES.values())}
    wanted = {_field(title): index for index, title in enumerate(table.header) if _field(title) in known}
    cells = table.load(sorted(wanted.values()))
    columns = [cells.columns[index] for index in wanted.values()]
    values = parse_numbers(columns, request.options.decimal_mark, table.separator)
    for column, numbers in zip(columns, values, strict=True):
        if not column.matches("|inf|nan").all():
            require_readable(column, numbers, "numbers", "Export it from TRex again.")
    return trex_fixes(dict(zip(wanted, values, strict=True)), request).noting(*cells.notes)


def trex_fixes(fields: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in the fields of one individual."""
    request.recognise("TRex", is_tracker=True)
    points = request.preview.offers["body_part"] = _points(fields)
    point = request.options.body_part or next(iter(points), "")
    if point not in points:
        raise request.question("body_part", points, f'has no body part "{point}"')
    request.preview.found["body_part"] = point
    keys = [
        key for key in ("frame", "X" + _SUFFIXES[point], "Y" + _SUFFIXES[point], "missing", "time") if key in fields
    ]
    columns = [np.asarray(fields[key]) for key in keys]
    if any(one.ndim != 1 or one.shape != columns[0].shape or one.dtype.kind not in "iufb" for one in columns):
        raise InputError(f"{request.name}: its fields are not numbers of one length. Export it from TRex again.")
    values = dict(zip(keys, map(finite, columns), strict=True))
    xy = np.column_stack([values[key] for key in keys[1:3]])
    xy[values.get("missing", np.zeros(len(xy))) == 1] = np.nan
    name = request.default_id or "1"
    number = re.search(r"_(?:id|fish)(\d+)$", name)
    unit = "px" if positive_number(fields.get("cm_per_pixel")) == 1 else "cm"
    track = Track(number[1] if number else name, values["frame"], xy)
    fixes = frame_fixes([track], request, positive_number(fields.get("frame_rate")), unit)
    if fixes.time_kind == "frames" and "time" in values:
        fixes = replace(fixes, time=values["time"], time_kind="seconds")
    return fixes.noting(Note("guessed", f"Followed the {point}."))


def _field(title: str) -> str:
    return title.partition(" (")[0]


def _points(fields: Collection[str]) -> list[str]:
    return [point for point, suffix in _SUFFIXES.items() if "X" + suffix in fields and "Y" + suffix in fields]
