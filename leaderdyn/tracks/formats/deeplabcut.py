"""DeepLabCut's output: a pandas table whose columns are (scorer, [individual,] body part, coordinate)."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.hdf5 import texts
from leaderdyn.tracks.formats.pickles import plain_data
from leaderdyn.tracks.formats.pose import Pose, pose_fixes
from leaderdyn.tracks.formats.request import Request, refusing_damage
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.numbers import parse_numbers, require_readable
from leaderdyn.tracks.tables.table import Table

Columns = list[tuple[tuple[str, ...], NDArray[Any]]]
"""Each column's names, from the individual (if any) to the coordinate, and its values."""

_SIDES = re.compile(r"(?i)l|r|left|right|front|fore|hind|back|rear|mid|top|bottom|upper|lower|[lr][fh]|[fh][lr]")


def is_deeplabcut(header: Sequence[str]) -> bool:
    names = [title.lower() for title in header]
    marked = names[:1] == ["coords"] or names.count("likelihood") > 1 or {"coords", "likelihood"} <= set(names)
    return marked and {"x", "y"} <= set(names)


def deeplabcut_table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in DeepLabCut's CSV, whose header is the last of three or four rows."""
    request.recognise("DeepLabCut CSV", is_tracker=True)
    if "coords" not in map(str.lower, table.header):
        raise InputError(f"{table.name} lacks its first column, of frame numbers. Export it from DeepLabCut again.")
    first = [title.lower() for title in table.header].index("coords")
    rows = {row[first].lower(): row for row in table.above if len(row) > first}
    levels = [rows[name] for name in ("individuals", "bodyparts") if name in rows]
    wanted = [index for index, title in enumerate(table.header) if title.lower() in ("x", "y", "z", "likelihood")]
    if "bodyparts" not in rows or any(len(row) <= wanted[-1] or not all(row[i] for i in wanted) for row in levels):
        raise InputError(f"{table.name} does not name the body part of every column. Export it from DeepLabCut again.")
    cells = table.load(sorted([first, *wanted]))
    frames, *values = parse_numbers(
        [cells.columns[index] for index in (first, *wanted)], request.options.decimal_mark, table.separator
    )
    fix = "Give the output of analysing a video, not the labelled frames."
    require_readable(cells.columns[first], frames, "frame numbers", fix)
    for index, numbers in zip(wanted, values, strict=True):
        if not cells.columns[index].matches("|nan?").all():
            require_readable(cells.columns[index], numbers, "numbers", "Export it from DeepLabCut again.")
    names = [(*(row[index] for row in levels), table.header[index]) for index in wanted]
    notes = [note for note in cells.notes if "above the header" not in note.text]
    return _fixes(frames, list(zip(names, values, strict=True)), request).noting(*notes)


def pandas_h5_fixes(group: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in a table that pandas has stored, in either of its layouts."""
    with refusing_damage(request.name, "DeepLabCut's HDF5"):
        frames, columns = _table_layout(group, request.name) if "table" in group else _fixed_layout(group)
        if any(len(names) not in (2, 3) or values.shape != frames.shape for names, values in columns):
            columns = []
        if frames.ndim != 1 or any(one.dtype.kind not in "iuf" for one in (frames, *(v for _, v in columns))):
            columns = []
    if not columns:
        raise InputError(
            f"{request.name} holds a pandas table that is not DeepLabCut's analysis of a video. "
            "Export it with to_csv or to_parquet."
        )
    request.recognise("DeepLabCut H5", is_tracker=True)
    return _fixes(frames, columns, request)


def _table_layout(group: Mapping[str, Any], name: str) -> tuple[NDArray[Any], Columns]:
    table = group["table"]
    columns: Columns = []
    for block in table.dtype.names[1:]:
        labels = plain_data(bytes(group[f"table@{block}_kind"]), name)
        names = [tuple(texts(label[1:])) if isinstance(label, tuple) else () for label in labels]
        columns += zip(names, table[block].reshape(len(table), len(names)).T, strict=True)
    return table["index"], columns


def _fixed_layout(group: Mapping[str, Any]) -> tuple[NDArray[Any], Columns]:
    columns: Columns = []
    for block in [key.removesuffix("_values") for key in group if re.fullmatch(r"block\d+_values", key)]:
        levels = [
            np.array(texts(group[f"{block}_items_level{level}"]))[group[f"{block}_items_label{level}"]].tolist()
            for level in range(1, min(int(group.get(f"{block}_items_nlevels", 1)), 5))
        ]
        if levels:
            columns += zip(zip(*levels, strict=True), group[f"{block}_values"].T, strict=True)
    return group.get("axis1", np.empty(0)), columns


def _fixes(frames: NDArray[Any], columns: Columns, request: Request) -> Fixes:
    animals: dict[str, dict[str, dict[str, NDArray[Any]]]] = {}
    for (*owner, part, coordinate), values in columns:
        axes = animals.setdefault("".join(owner), {}).setdefault(part, {})
        if axes.setdefault(coordinate.lower(), values) is not values:
            raise InputError(f'{request.name} has "{part}" twice for one individual. Export it from DeepLabCut again.')
    notes = []
    if len(animals) > 1 and (landmarks := animals.pop("single", None)):
        notes.append(Note("dropped", f"Left out points that belong to no individual: {listing(list(landmarks))}."))
    if list(animals) == [""]:
        animals = _by_prefix(animals[""]) or _by_suffix(animals[""]) or {request.default_id or "1": animals[""]}
        if len(animals) > 1:
            notes.append(Note("guessed", f"The body parts' names give the individuals: {listing(list(animals))}."))
    every = [axes for parts in animals.values() for axes in parts.values()]
    if not all("x" in axes and "y" in axes for axes in every):
        raise InputError(f"{request.name} lacks the x or y of a body part. Export it from DeepLabCut again.")
    dimensions = "xyz" if all("z" in axes for axes in every) else "xy"
    scored = all("likelihood" in axes for axes in every)
    poses = [
        Pose(
            name,
            list(parts),
            frames,
            np.array([[axes[axis] for axis in dimensions] for axes in parts.values()]).transpose(2, 0, 1),
            np.array([axes["likelihood"] for axes in parts.values()]).T if scored else None,
        )
        for name, parts in animals.items()
    ]
    return pose_fixes(poses, request).noting(*notes)


def _by_prefix(parts: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Several animals in a single-animal project, where each has the same parts under its own prefix."""
    animals: dict[str, dict[str, Any]] = {}
    for name, axes in parts.items():
        prefix, _, part = name.partition("_")
        animals.setdefault(prefix, {})[part] = axes
    bodies = {frozenset(body) for body in animals.values()}
    # "ear_left, ear_right" and "left_ear, right_ear" are both one animal.
    sided = any(map(_SIDES.fullmatch, animals)) or all(
        _SIDES.fullmatch(part) or not part.strip("0123456789") for body in bodies for part in body
    )
    return animals if len(animals) > 1 and len(bodies) == 1 and not sided else {}


def _by_suffix(parts: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """As `nose_1, tail_1, nose_2, tail_2`. One animal may have `spine_1` and `spine_2`, but it has only one head."""
    animals: dict[str, dict[str, Any]] = {}
    for name, axes in parts.items():
        split = re.fullmatch(r"(.+)[_ -]([^_ -]+)|(.*\D)(\d+)", name)
        if not split:
            return {}
        animals.setdefault(split[2] or split[4], {})[split[1] or split[3]] = axes
    bodies = {frozenset(body) for body in animals.values()}
    has_head = any(re.fullmatch("(?i)nose|snout|head|beak", part) for body in bodies for part in body)
    sided = any(map(_SIDES.fullmatch, animals))
    return animals if len(animals) > 1 and len(bodies) == 1 and has_head and not sided else {}
