"""SLEAP's analysis files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.frames import require_few
from leaderdyn.tracks.formats.hdf5 import texts
from leaderdyn.tracks.formats.pose import Pose, pose_fixes
from leaderdyn.tracks.formats.request import Request, refusing_damage, require_loadable
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table

_LABEL = re.compile(r"(inst\d+\.)?track|node|video_(path|idx)")
_USED = re.compile(rf"{_LABEL.pattern}|frame_idx|instance_score|(.*\.)?(x|y|score)")
_ORDER = ("track", "frame", "node", "xy")


@dataclass(frozen=True)
class _Instances:
    """One animal in one frame, in each entry."""

    tracks: NDArray[Any]
    frames: Floats
    scores: Floats
    """NaN for an instance that was placed by hand."""
    points: Floats
    """(instances, nodes, 3): x, y and the point's score."""
    nodes: list[str]


def is_sleap(header: Sequence[str]) -> bool:
    if "frame_idx" not in header:
        return False
    by_point = {"node", "x", "y", "track"} <= set(header)
    return by_point or any(_nodes(header, slot) for slot in _slots(header))


def sleap_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in a CSV with a row for each point, for each animal in a frame, or for each frame."""
    request.recognise("SLEAP analysis CSV", is_tracker=True)
    wanted = [at for at, title in enumerate(table.header) if _USED.fullmatch(title)]
    cells = table.load(wanted)
    if not len(cells.rows):
        raise InputError(f"{table.name} has a header but no rows. Export it from SLEAP again.")
    columns = {table.header[at]: cells.columns[at] for at in wanted}
    labels = {title: columns.pop(title).cells.to_numpy() for title in list(columns) if _LABEL.fullmatch(title)}
    numbers = dict(
        zip(columns, parse_numbers(list(columns.values()), request.options.decimal_mark, table.separator), strict=True)
    )
    for title, column in columns.items():
        if not column.matches("|nan?").all():
            require_readable(column, numbers[title], "numbers", "Export it from SLEAP again.")
    for title in ("video_path", "video_idx"):
        if len(set(labels.get(title, ()))) > 1:
            raise InputError(f"{table.name} holds several videos. Export one file for each, and open them as trials.")
    is_by_point = "node" in labels and {"x", "y"} <= set(numbers)
    found = _by_point(table.name, labels, numbers) if is_by_point else _by_slot(table.header, labels, numbers)
    return _instance_fixes(found, request).noting(*cells.notes)


def _by_slot(header: Sequence[str], labels: dict[str, NDArray[Any]], numbers: dict[str, Floats]) -> _Instances:
    """A slot holds whichever animal was found first in a frame. Only its track says which."""
    slots, frames = _slots(header), numbers["frame_idx"]
    nodes = list(dict.fromkeys(node for slot in slots for node in _nodes(header, slot)))
    absent = np.full(len(frames), np.nan)

    def stacked(*titles: str) -> Floats:
        own = ([numbers[slot + title] for title in titles if slot + title in numbers] for slot in slots)
        return np.concatenate([found[0] if found else absent for found in own])

    points = np.array([[stacked(f"{node}.{field}") for field in ("x", "y", "score")] for node in nodes]).transpose(
        2, 0, 1
    )
    tracks = np.concatenate([labels[f"{slot}track"] for slot in slots])
    used = (tracks != "") | ~np.isnan(points).all(axis=(1, 2)) | (slots == [""])
    scores = stacked("instance.score", "score")
    return _Instances(tracks[used], np.tile(frames, len(slots))[used], scores[used], points[used], nodes)


def _by_point(name: str, labels: dict[str, NDArray[Any]], numbers: dict[str, Floats]) -> _Instances:
    frames = numbers["frame_idx"]
    absent = np.full(len(frames), np.nan)
    scores = numbers.get("instance_score", absent)
    node, nodes = pd.factorize(labels["node"])
    keys = pd.DataFrame({"frame": frames, "track": labels["track"], "by_hand": np.isnan(scores)})
    keys["repeat"] = keys.assign(node=node).groupby([*keys, "node"], dropna=False).cumcount()
    instance = keys.groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    firsts = np.unique(instance, return_index=True)[1]
    require_loadable(name, 24 * len(firsts) * len(nodes))
    points = np.full((len(firsts), len(nodes), 3), np.nan)
    points[instance, node] = np.column_stack([numbers["x"], numbers["y"], numbers.get("score", absent)])
    return _Instances(labels["track"][firsts], frames[firsts], scores[firsts], points, list(nodes))


def _instance_fixes(found: _Instances, request: Request) -> Fixes:
    owner, names = pd.factorize(found.tracks)
    require_few(request.name, len(names))
    by_hand = pd.Series(np.isnan(found.scores) & ~np.isnan(found.points[..., 0]).all(axis=1))
    corrected = (by_hand.groupby([owner, found.frames], dropna=False).transform("any") & ~by_hand).to_numpy()
    ids = list(names)
    if ids == [""]:
        if len(np.unique(found.frames)) < (~corrected).sum():
            raise InputError(f"{request.name} has several animals in a frame, but no tracks. Run tracking in SLEAP.")
        ids = [request.default_id or "1"]
    is_scored, poses = not np.isnan(found.points[..., 2]).all(), []
    for index, name in enumerate(ids):
        own = (owner == index) & ~corrected
        points = found.points[own]
        poses.append(Pose(name, found.nodes, found.frames[own], points[..., :2], points[..., 2] if is_scored else None))
    note = Note("dropped", f"Left out {count(int(corrected.sum()), 'prediction')} that a correction by hand replaces.")
    return pose_fixes(poses, request).noting(*[note] * bool(corrected.any()))


def sleap_h5_fixes(file: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in an analysis HDF5 file."""
    request.recognise("SLEAP analysis H5", is_tracker=True)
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


def _slots(header: Sequence[str]) -> list[str]:
    """What the columns of each instance in a row begin with."""
    slots = [title.removesuffix("track") for title in header if re.fullmatch(r"inst\d+\.track", title)]
    return slots or [""] * ("track" in header)


def _nodes(header: Sequence[str], slot: str) -> list[str]:
    stems = [title[:-2] for title in header if title.startswith(slot) and title.endswith(".x")]
    return list(dict.fromkeys(stem.removeprefix(slot) for stem in stems if f"{stem}.y" in header))


def _ordered(file: Mapping[str, Any], key: str, stored: list[str]) -> NDArray[np.float64]:
    if f"{key}@dims" in file:
        stored = json.loads(texts([file[f"{key}@dims"]])[0])
    with np.errstate(invalid="ignore"):
        return np.asarray(file[key], float).transpose([stored.index(axis) for axis in _ORDER if axis in stored])
