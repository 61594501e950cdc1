"""idtracker.ai's trajectories: frames × animals × 2, in pixels."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.frames import Track, frame_fixes, positive_number, require_few
from leaderdyn.tracks.formats.hdf5 import texts
from leaderdyn.tracks.formats.request import Request, refusing_damage, require_loadable
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table


def is_idtracker(content: Mapping[str, Any]) -> bool:
    xy = content.get("trajectories")
    shaped = isinstance(xy, np.ndarray) and xy.ndim == 3 and xy.shape[2] == 2 and xy.dtype.kind == "f"
    return shaped and "frames_per_second" in content


def is_idtracker_table(header: Sequence[str], request: Request) -> bool:
    """Any wide table may have this header, so it takes the file's usual name or its attributes too."""
    axes = [f"{axis}{number}" for number in range(1, len(header) // 2 + 1) for axis in "xy"]
    named = request.sidecar or (request.options.frame_rate and request.name.startswith("trajectories"))
    return bool(named and axes) and header[0] in ("seconds", "time") and list(header[1:]) == axes


def idtracker_fixes(content: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in the content of an HDF5 or NumPy file."""
    request.recognise("idtracker.ai")
    xy = content["trajectories"]
    return _fixes(np.arange(len(xy)), xy, content, request)


def idtracker_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in the CSV. Its times are rounded to milliseconds, so the frames are counted again."""
    request.recognise("idtracker.ai CSV")
    attributes = {}
    if request.sidecar:
        with refusing_damage(request.sidecar.name, "idtracker.ai's attributes"):
            require_loadable(request.sidecar.name, request.sidecar.stat().st_size)
            attributes = dict(json.loads(request.sidecar.read_bytes()))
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


def _fixes(frames: np.ndarray, xy: np.ndarray, attributes: Mapping[str, Any], request: Request) -> Fixes:
    size, labels = xy.shape[1], attributes.get("identities_labels")
    require_few(request.name, size)
    ids = texts(labels) if isinstance(labels, list | np.ndarray) else []
    ids = ids if len(ids) == size else [str(number) for number in range(1, size + 1)]
    tracks = [Track(name, frames, xy[:, at]) for at, name in enumerate(ids)]
    return frame_fixes(tracks, request, positive_number(attributes.get("frames_per_second")), "px")
