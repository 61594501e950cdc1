"""idtracker.ai's trajectories: frames × animals × 2, in pixels."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.frames import Track, frame_fixes, positive_number, require_few
from leaderdyn.tracks.formats.hdf5 import texts
from leaderdyn.tracks.formats.request import Request, refusing_damage, require_loadable
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table

_TIDY_HEADER = ["frame", "time", "individual", "x", "y", "probability"]


def is_idtracker(content: Mapping[str, Any]) -> bool:
    xy = content.get("trajectories")
    shaped = isinstance(xy, np.ndarray) and xy.ndim == 3 and xy.shape[2] == 2 and xy.dtype.kind == "f"
    return shaped and "frames_per_second" in content


def is_idtracker_table(header: Sequence[str], request: Request) -> bool:
    """Any wide table may have the wide header, so it takes the file's usual name or its attributes too."""
    if list(header) == _TIDY_HEADER:
        return True
    axes = [f"{axis}{number}" for number in range(1, len(header) // 2 + 1) for axis in "xy"]
    named = request.sidecar or (request.options.frame_rate and request.name.startswith("trajectories"))
    return bool(named and axes) and header[0] in ("seconds", "time") and list(header[1:]) == axes


def idtracker_fixes(content: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in the content of an HDF5 or NumPy file."""
    request.recognise("idtracker.ai", is_tracker=True)
    xy = content["trajectories"]
    return _fixes(np.arange(len(xy)), xy, content, request)


def idtracker_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in the CSV. Its times are rounded to milliseconds, so the frames are counted again."""
    request.recognise("idtracker.ai table", is_tracker=True)
    attributes = _attributes(table, request)
    if list(table.header) == _TIDY_HEADER:
        return _tidy_fixes(table, attributes, request)
    cells = table.load(range(len(table.header)))
    seconds, *values = parse_numbers(list(cells.columns.values()), request.options.decimal_mark, table.separator)
    require_readable(cells.columns[0], seconds, "seconds", "Export it from idtracker.ai again.")
    rate = positive_number(attributes.get("frames_per_second"))
    frames = np.rint(seconds * rate) if rate else np.arange(len(seconds))
    if rate and np.nanmax(np.abs(frames / rate - seconds)) > 0.001:
        raise InputError(
            f"{table.name}: its times do not fit the {rate:g} frames a second in attributes.json. "
            "Give the attributes of the same video, or none."
        )
    xy = np.column_stack(values).reshape(len(frames), -1, 2)
    return _fixes(frames, xy, attributes, request).noting(*cells.notes)


def _attributes(table: Table, request: Request) -> dict[str, Any]:
    inside = table.metadata.get(b"idtrackerai_attributes")
    with refusing_damage(request.sidecar.name if request.sidecar else table.name, "idtracker.ai's attributes"):
        if request.sidecar and not inside:
            require_loadable(request.sidecar.name, request.sidecar.stat().st_size)
            inside = request.sidecar.read_bytes()
        return dict(json.loads(inside or "{}"))


def _tidy_fixes(table: Table, attributes: Mapping[str, Any], request: Request) -> Fixes:
    """Here the individuals count from 0. In the tracker's window, videos and other files they count from 1."""
    rate = request.options.frame_rate or positive_number(attributes.get("frames_per_second"))
    options = request.options.model_copy(update={"id_column": "individual", "frame_rate": rate})
    fixes = long_table_fixes(replace(table, unit="px"), options, None, request.preview)
    if rate and not request.options.frame_rate:
        request.preview.found["frame_rate"] = f"{rate:g}"
    if not all(re.fullmatch("[0-9]{1,4}", name) for name in fixes.ids):
        return fixes
    labels = attributes.get("identities_labels")
    names = list(map(str, labels)) if isinstance(labels, list) else []
    numbers = list(map(int, fixes.ids))
    if len(set(names)) != len(names) or max(numbers) >= len(names):
        if min(numbers) > 0 and not attributes:
            return fixes
        names = [str(number + 1) for number in range(max(numbers) + 1)]
    text = f'The file counts individuals from 0. They are named as in idtracker.ai, so that 0 is "{names[0]}".'
    return replace(fixes, ids=tuple(names[number] for number in numbers)).noting(Note("changed", text))


def _fixes(frames: np.ndarray, xy: np.ndarray, attributes: Mapping[str, Any], request: Request) -> Fixes:
    size, labels = xy.shape[1], attributes.get("identities_labels")
    require_few(request.name, size)
    ids = texts(labels) if isinstance(labels, list | np.ndarray) else []
    ids = ids if len(ids) == size else [str(number) for number in range(1, size + 1)]
    tracks = [Track(name, frames, xy[:, at]) for at, name in enumerate(ids)]
    return frame_fixes(tracks, request, positive_number(attributes.get("frames_per_second")), "px")
