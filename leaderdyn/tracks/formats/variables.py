"""Finding the tracks among the variables of a MATLAB, R, NumPy or HDF5 file."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.arrays import Positions, array_fixes
from leaderdyn.tracks.formats.deeplabcut import pandas_h5_fixes
from leaderdyn.tracks.formats.frames import finite, positive_number
from leaderdyn.tracks.formats.idtracker import idtracker_fixes, is_idtracker
from leaderdyn.tracks.formats.layouts import holds_tracks, table_fixes
from leaderdyn.tracks.formats.request import NoTracksError, Request, refusing_damage
from leaderdyn.tracks.formats.sleap import sleap_h5_fixes
from leaderdyn.tracks.formats.trex import is_trex, trex_fixes
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.table import Table, frame_table

_RATES = ("fps", "frame_rate", "framerate", "frames_per_second")
_TIMES = ("t", "time", "times", "timestamps", "frame", "frames")
_WIDEST_MATRIX = 200


def content_fixes(content: Mapping[str, Any], request: Request) -> Fixes:
    """The fixes in a tracker's known variables, or in the one that the user chose or that alone can hold tracks."""
    if is_idtracker(content):
        return idtracker_fixes(content, request)
    if is_trex(content):
        return trex_fixes(content, request)
    if "tracks" in content and "node_names" in content:
        return sleap_h5_fixes(content, request)
    if "instances" in content and "pred_points" in content:
        raise NoTracksError(f"{request.name} is a SLEAP project. In SLEAP, choose File, Export Analysis HDF5.")
    if stored := {name: item for name, item in content.items() if isinstance(item, dict) and "pandas_type" in item}:
        return pandas_h5_fixes(stored[_chosen(list(stored), list(stored), request)], request)

    with refusing_damage(request.name, "tables or arrays"):
        variables = dict(_variables(content, "", request))
    if not variables:
        raise NoTracksError(
            f"{request.name} holds no tracks. Save a table with an id, a time, x and y, "
            "or an array of individuals × steps × dimensions. Export a MATLAB table with writetable."
        )
    likely = [name for name, variable in variables.items() if _is_likely(variable, request)]
    name = _chosen(list(variables), likely, request)
    variable = variables[name]
    if isinstance(variable, Table):
        fixes = table_fixes(variable, request)
    else:
        fixes = array_fixes(variable, request, _rate(content))
        fixes = fixes.noting(*_unused_times(content, int(fixes.row.max()) + 1))
    return fixes.noting(Note("guessed", f'Took the variable "{name}".')) if len(variables) > 1 else fixes


def _chosen(names: list[str], likely: list[str], request: Request) -> str:
    offers = request.preview.offers["variable"] = [*likely, *(name for name in names if name not in likely)]
    chosen = request.options.variable
    if chosen and chosen not in names:
        raise request.question("variable", offers, f'has no variable "{chosen}" that could hold tracks')
    if not chosen and len(likely or names) > 1:
        error = request.question("variable", likely or names, "has several variables that could hold the tracks")
        raise error if likely else NoTracksError(str(error))
    request.preview.found["variable"] = chosen or offers[0]
    return chosen or offers[0]


def _is_likely(variable: Table | Positions, request: Request) -> bool:
    if isinstance(variable, Table):
        return holds_tracks(variable, request.options)
    return bool({2, 3} & set(variable.values.shape)) and min(variable.values.shape) > 1


def _rate(content: Mapping[str, Any]) -> float | None:
    numbers = {name.lower(): number for name, value in content.items() if (number := positive_number(value))}
    return next((numbers[name] for name in _RATES if name in numbers), 1 / numbers["dt"] if "dt" in numbers else None)


def _unused_times(content: Mapping[str, Any], steps: int) -> Iterator[Note]:
    for name, value in content.items():
        timed = name.lower() in _TIMES and isinstance(value, np.ndarray) and value.dtype.kind in "iuf"
        if timed and value.size == steps > 2:
            gaps = np.diff(finite(value).ravel())
            if not np.allclose(gaps, gaps[0], rtol=0.5, atol=0):
                text = f'The times in "{name}" are uneven, but the steps of the array were taken as evenly spaced. '
                yield Note("warning", text + "To use those times, save a table with a row for each fix.")


def _is_numeric(value: object, axes: int) -> TypeGuard[np.ndarray]:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim == axes and min(value.shape) > 0


def _variables(value: Any, name: str, request: Request) -> Iterator[tuple[str, Table | Positions]]:
    """Everything in a value that could be tracks, by name."""
    if isinstance(value, Positions):
        yield name, value
    elif isinstance(value, pd.DataFrame):
        yield name, frame_table(value, request.name)
    elif isinstance(value, Mapping):
        yield from _gathered(value, name, request)
        for key, item in value.items():
            if "@" not in key:
                yield from _variables(item, f"{name}.{key}" if name else key, request)
    elif isinstance(value, list | tuple):
        if stacked := _stacked(value, name):
            yield name, stacked
        else:
            for number, item in enumerate(value, 1):
                yield from _variables(item, f"{name}[{number}]", request)
    elif _is_numeric(value, 3):
        yield name, Positions(value)
    elif _is_numeric(value, 2) and min(value.shape) == 2 < max(value.shape):
        yield name, Positions(value[None], (0, 1, 2) if value.shape[1] == 2 else (0, 2, 1))
    elif _is_numeric(value, 2) and len(value) > 2 and 2 < value.shape[1] <= _WIDEST_MATRIX:
        columns = [f"column {number + 1}" for number in range(value.shape[1])]
        yield name, frame_table(pd.DataFrame(finite(value), columns=columns), request.name)
    elif isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1:
        yield from _gathered({field: value[field] for field in value.dtype.names}, name, request)


def _gathered(items: Mapping[str, Any], name: str, request: Request) -> Iterator[tuple[str, Table | Positions]]:
    """Tracks that are spread over several variables: a matrix for each axis, or a vector for each column."""
    prefix = f"{name}." if name else ""
    axes = [key for axis in "xyz" for key in items if key.lower() == axis and _is_numeric(items[key], 2)]
    shapes = {items[key].shape for key in axes}
    if "".join(axes).lower() in ("xy", "xyz") and len(shapes) == 1 and min(*shapes) > 1:
        yield prefix + "+".join(axes), Positions(np.stack([items[key] for key in axes], axis=-1))
    vectors = {
        key: item.ravel().astype(item.dtype.newbyteorder("="))
        for key, item in items.items()
        if isinstance(item, np.ndarray) and item.dtype.kind in "iufUSM" and 1 < item.size == max(item.shape, default=0)
    }
    for length, _ in Counter(map(len, vectors.values())).most_common(1):
        columns = {key: _series(vector) for key, vector in vectors.items() if len(vector) == length}
        table = frame_table(pd.DataFrame(columns), request.name)
        if holds_tracks(table, request.options):
            yield name or "columns", table


def _series(vector: np.ndarray) -> pd.Series:
    return pd.Series(vector.tolist(), dtype=object) if vector.dtype.kind in "US" else pd.Series(vector)


def _stacked(items: list[Any] | tuple[Any, ...], name: str) -> Positions | None:
    """A cell or list of matrices: one for each axis, as in TrajectoryXY, or one for each individual."""
    if len(items) < 2 or not all(_is_numeric(item, 2) and item.shape == items[0].shape for item in items):
        return None
    if name.rpartition(".")[2] == "TrajectoryXY" and len(items) <= 3:
        return Positions(np.stack(items, axis=-1), (0, 1, 2))
    return Positions(np.stack(items), stacked=True)
