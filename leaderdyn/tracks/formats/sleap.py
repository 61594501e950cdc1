"""SLEAP's analysis files."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.frames import require_few
from leaderdyn.tracks.formats.hdf5 import texts
from leaderdyn.tracks.formats.pose import Pose, pose_fixes
from leaderdyn.tracks.formats.request import Request, refusing_damage
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table

_ORDER = ("track", "frame", "node", "xy")


def is_sleap(header: Sequence[str]) -> bool:
    return "track" in header and "frame_idx" in header and bool(_nodes(header))


def sleap_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in an analysis CSV, which has a row for each animal in each frame."""
    request.recognise("SLEAP analysis CSV")
    header, nodes = table.header, _nodes(table.header)
    fields = ["x", "y", "score"] if all(f"{node}.score" in header for node in nodes) else ["x", "y"]
    numeric = [header.index("frame_idx"), *(header.index(f"{node}.{field}") for node in nodes for field in fields)]
    cells = table.load(sorted([header.index("track"), *numeric]))
    columns = [cells.columns[index] for index in numeric]
    frames, *values = parse_numbers(columns, request.options.decimal_mark, table.separator)
    for column, numbers in zip(columns, (frames, *values), strict=True):
        if not column.matches("|nan?").all():
            require_readable(column, numbers, "numbers", "Export it from SLEAP again.")
    points = np.column_stack(values).reshape(len(frames), len(nodes), len(fields))
    track = cells.columns[header.index("track")].cells
    names = pc.unique(track)
    require_few(table.name, len(names))
    ids, owner = names.to_pylist(), pc.index_in(track, names).to_numpy()
    if ids == [""]:
        if len(np.unique(frames)) < len(frames):
            raise InputError(f"{table.name} has several animals in a frame, but no tracks. Run tracking in SLEAP.")
        ids = [request.default_id or "1"]
    poses = []
    for index, name in enumerate(ids):
        own = points[owner == index]
        poses.append(Pose(name, nodes, frames[owner == index], own[..., :2], own[..., 2] if fields[2:] else None))
    return pose_fixes(poses, request).noting(*cells.notes)


def sleap_h5_fixes(file: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in an analysis HDF5 file."""
    request.recognise("SLEAP analysis H5")
    with refusing_damage(request.name, "SLEAP's analysis HDF5"):
        stored = ["track", "xy", "node", "frame"] if file.get("transpose", True) else ["frame", "node", "xy", "track"]
        points = _ordered(file, "tracks", stored)
        size, steps, parts, dimensions = points.shape
        scores = [None] * size
        if "point_scores" in file:
            scores = list(_ordered(file, "point_scores", [a for a in stored if a != "xy"]).reshape(size, steps, parts))
        ids, nodes = texts(file.get("track_names", ())) or [request.default_id or "1"], texts(file["node_names"])
    if (len(ids), len(nodes), dimensions) != (size, parts, 2):
        raise InputError(f"{request.name}: the names of tracks and nodes do not fit the positions. Export it again.")
    poses = [Pose(name, nodes, np.arange(steps), points[at], scores[at]) for at, name in enumerate(ids)]
    return pose_fixes(poses, request)


def _nodes(header: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(title[:-2] for title in header if title.endswith(".x") and f"{title[:-2]}.y" in header))


def _ordered(file: Mapping[str, Any], key: str, stored: list[str]) -> NDArray[np.float64]:
    if f"{key}@dims" in file:
        stored = json.loads(texts([file[f"{key}@dims"]])[0])
    with np.errstate(invalid="ignore"):
        return np.asarray(file[key], float).transpose([stored.index(axis) for axis in _ORDER if axis in stored])
