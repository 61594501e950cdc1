"""Tables with one row for each time, and columns of positions for each individual."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from leaderdyn.errors import InputError
from leaderdyn.tracks import limits
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.columns import names_an_id
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.table import Cells, Column, Table, as_text
from leaderdyn.wording import count, listing

Groups = dict[str, dict[str, int]]
"""For each individual, the position in the header of each of its axes."""

_AXIS = r"(?P<axis>longitude|latitude|easting|northing|long|lon|lng|lat|timestamp|time|frame|[xyzt])"
_SPELLINGS = {"longitude": "lon", "long": "lon", "lng": "lon", "latitude": "lat", "easting": "x", "northing": "y"}
_SPELLINGS |= {"t": "time", "timestamp": "time"}
_AXIS_LETTER = re.compile("(?i)[xyztlf]")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|[_ .](mm|cm|m|km|px|deg)$")
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_AXIS}(?P<name>)",
        rf"(?P<name>.+?)[\W_]+{_AXIS}",
        rf"{_AXIS}[\W_]+(?P<name>.+)",
        rf"{_AXIS}(?P<name>(?-i:[\dA-Z]).*)",
        rf"(?P<name>.+?){_AXIS}",
    )
]
# Words that make a pair of columns another measure of one animal, not another animal.
_NO_INDIVIDUAL = re.compile(
    r"(?i)(.*[\W_])?(vel(ocity)?|acc(el(eration)?)?|speed|delta|diff|utm|gps|raw|smooth(ed)?|filt(ered)?|real|px|"
    r"pixels?|mm|cm|pos(ition)?|loc(ation)?|coords?|start|end|min|max|mean|sd|err(or)?|mag|gyro?|dir|heading|"
    r"centroid|cent(er|re)|head|nose|snout|neck|tail(base)?|body|thorax|abdomen|ear|bbox)([\W_].*)?|(?-i:[vda])"
)


def wide_groups(header: Sequence[str]) -> Groups:
    """The individuals that a header gives columns of their own, if there are several."""
    groups: Groups = {}
    for index, title in enumerate(header):
        if len(title) < 100 and _AXIS_LETTER.search(title) and (split := _name_and_axis(title)):
            groups.setdefault(split[0], {}).setdefault(split[1], index)
    groups = {name: axes for name, axes in groups.items() if {"x", "y"} <= set(axes) or {"lon", "lat"} <= set(axes)}
    if "" in groups:
        # R and pandas number the repeats of a name: x, y, x.1, y.1.
        numbered = all(name.isdigit() for name in groups if name) and "0" not in groups
        if not numbered or any(map(names_an_id, header)):
            return {}
        groups = {name or "0": axes for name, axes in groups.items()}
    # In lower case, these letters stand for velocity, displacement and acceleration, unless others go with them.
    lettered = {"a", "b"} <= set(groups)
    groups = {name: axes for name, axes in groups.items() if (lettered and len(name) == 1) or _is_individual(name)}
    return groups if len(groups) > 1 else {}


def with_names_from_above(table: Table) -> Table:
    """The table with one header, if it has two: the individuals' names over x, y, x, y."""
    repeated = [bool(title) and table.header.count(title) > 1 for title in table.header[: 4 * limits.MAX_INDIVIDUALS]]
    if not table.above or sum(repeated) < 4:
        return table
    header, name = list(table.header), ""
    for index, over in enumerate([*table.above[-1], *[""] * len(repeated)][: len(repeated)]):
        name = over or name
        unit = _UNIT.search(header[index])
        if repeated[index] and name:
            axis = _UNIT.sub("", header[index])
            header[index] = f"{name} {axis}{unit[0] if unit else ''}"
        header[index] = header[index] or over
    return replace(table, header=header) if wide_groups(header) and len(set(header)) >= sum(repeated) else table


def wide_table_fixes(table: Table, groups: Groups, options: ReadOptions, preview: Preview) -> Fixes:
    """The fixes in a wide table, by way of the long table that it stands for."""
    if len(groups) > limits.MAX_INDIVIDUALS:
        raise InputError(f"{table.name} has columns for over {limits.MAX_INDIVIDUALS:,} individuals. Keep fewer.")
    axes = _shared_axes(table, groups, options)
    own = {index for group in groups.values() for axis, index in group.items() if axis in axes or axis == "z"}
    others = [index for index in range(len(table.header)) if index not in own]
    _require_no_id(table, groups, others, options, preview)
    stacked = [[group[axis] for group in groups.values()] for axis in axes]
    titles = [axis + _shared_unit(table, columns) for axis, columns in zip(axes, stacked, strict=True)]
    untimed = not {"time", "frame"} & set(axes) and not any(table.header[index] for index in others)
    header = [*titles, *(table.header[index] for index in others), "individual", *(["frame"] if untimed else [])]
    sources = [*stacked, *([index] * len(groups) for index in others)]

    def load(wanted: Sequence[int]) -> Cells:
        cells = table.load(sorted({index for at in wanted if at < len(sources) for index in sources[at]} | own))
        size, columns = len(cells.rows), {}
        for at in wanted:
            if at < len(sources):
                chunks = [chunk for index in sources[at] for chunk in cells.columns[index].cells.chunks]
            elif at == len(sources):
                chunks = [pa.repeat(name, size) for name in groups]
            else:
                chunks = as_text(pa.array(cells.rows - cells.rows[:1])).chunks * len(groups)
            columns[at] = Column(table.name, header[at], pa.chunked_array(chunks, pa.string()))
        return Cells(columns, np.tile(cells.rows, len(groups)), cells.notes)

    chosen = {"id_column": "individual", "x_column": titles[0], "y_column": titles[1]}
    long = Table(table.name, header, load, table.separator)
    try:
        fixes = long_table_fixes(long, options.model_copy(update=chosen), None, preview)
    finally:
        for option in [option for option, title in preview.found.items() if option.endswith("_column")]:
            if option in chosen or preview.found[option] not in table.header:
                del preview.found[option]
    text = f"Took the columns as the positions of {count(len(groups), 'individual')}: {listing(list(groups))}."
    text += " There is no time column, so each row is a frame." if untimed else ""
    return replace(fixes, notes=(Note("guessed", text), *fixes.notes))


@lru_cache(maxsize=4096)
def _name_and_axis(title: str) -> tuple[str, str] | None:
    matches = (form.fullmatch(text) for text in (_UNIT.sub("", title), title) for form in _FORMS)
    match = next(filter(None, matches), None)
    return (match["name"], _SPELLINGS.get(match["axis"].lower(), match["axis"].lower())) if match else None


def _is_individual(name: str) -> bool:
    return not _NO_INDIVIDUAL.fullmatch(name)


def _shared_axes(table: Table, groups: Groups, options: ReadOptions) -> list[str]:
    shared = set.intersection(*(set(group) for group in groups.values()))
    pairs = [pair for pair in (["lon", "lat"], ["x", "y"]) if shared >= set(pair)]
    if not pairs:
        raise InputError(f"{table.name} has degrees for some individuals, and x and y for others. Use one kind.")
    pair = pairs[-1 if options.coordinates == "planar" else 0]
    height = ["z"] if "z" in shared and pair[0] == "x" and (options.z_column or "").lower() != "none" else []
    return [*pair, *height, *(axis for axis in ("time", "frame") if axis in shared)]


def _shared_unit(table: Table, columns: Sequence[int]) -> str:
    units = {match[0].strip(" _.()[]") for index in columns if (match := _UNIT.search(table.header[index]))}
    if len(units) > 1:
        raise InputError(f"{table.name}: the individuals' columns mix {listing(sorted(units))}. Use one unit.")
    return f" ({units.pop()})" if units else ""


def _require_no_id(table: Table, groups: Groups, others: Sequence[int], options: ReadOptions, preview: Preview) -> None:
    """Beside a column of ids, the pairs of columns may be individuals in trials, or points on one individual."""
    named = [index for index in others if names_an_id(table.header[index])]
    if not named or options.session_column:
        return
    cells = table.load(named)
    for column in cells.columns.values():
        if 1 < len(pc.unique(column.cells)) < len(cells.rows):
            preview.offers["session_column"] = [table.header[index] for index in others if table.header[index]]
            raise column.fault(
                f"it could name the trial or the individual, as there are also columns for {listing(list(groups))}. "
                f'If those are the individuals, set {setting("session_column")} to "{column.name}". '
                f"If they are points on one individual, choose one under {setting('x_column')} and "
                f"{setting('y_column')}."
            )
