"""Columns that say more about a fix: that it is an outlier, which sensor made it, or its UTM zone."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from leaderdyn.tracks.tables.table import Column

# Spreadsheets translate the words for true and false.
TRUE = "true|t|1|1.0|yes|wahr|vrai|verdadero|vero|waar|verdadeiro"
FALSE = "false|f|0|0.0|no|falsch|faux|falso|onwaar"
_GPS = "gps|gnss|653"
"""653 is Movebank's number for the GPS sensor."""
_LONGEST_CYCLE = 5_000


def coded(column: Column) -> tuple[tuple[str, ...], NDArray[np.int32]]:
    """The distinct cells in order of first appearance, and each row's position among them."""
    chunks = [chunk for chunk in column.cells.chunks if len(chunk)]
    encoded = pc.dictionary_encode(pa.chunked_array([_cycle(chunk) for chunk in chunks]))
    codes, start = np.empty(column.size, np.int32), 0
    for chunk, cycle in zip(chunks, encoded.chunks, strict=True):
        turns = -(-len(chunk) // len(cycle))
        codes[start : start + len(chunk)] = np.tile(cycle.indices.to_numpy(), turns)[: len(chunk)]
        start += len(chunk)
    return tuple(encoded.chunks[-1].dictionary.to_pylist()), codes


def _cycle(cells: pa.Array) -> pa.Array:
    """The cells that the rest repeat, or else all. Most files keep to one id for long, or go round all of them."""
    period = pc.index(cells[1:_LONGEST_CYCLE], cells[0]).as_py() + 1
    return cells[:period] if period and cells[period:].equals(cells[:-period]) else cells


def unwanted_rows(marks: dict[str, Column], individual: NDArray[np.int32]) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """The rows that these columns rule out, each lot with its reason. The rules are Movebank's."""
    if column := marks.get("visible"):
        yield _holds(column, FALSE), f'marked as false in "{column.name}"'
    if column := marks.get("outlier"):
        yield _holds(column, TRUE), f'marked as true in "{column.name}"'
    for role in ("algorithm_outlier", "import_outlier"):
        if column := marks.get(role):
            overruled = _holds(marks["valid"], TRUE) if "valid" in marks else np.False_
            yield _holds(column, TRUE) & ~overruled, f'marked as true in "{column.name}"'
    if (column := marks.get("sensor")) and not (gps := _holds(column, _GPS)).all():
        has_gps = np.bincount(individual, gps) > 0
        yield ~gps & ~_holds(column, "") & has_gps[individual], f'from another sensor than GPS, by "{column.name}"'


def utm_zones(column: Column, coordinates: NDArray[np.float64]) -> NDArray[np.int16] | None:
    """The zones as `Fixes.utm_zone` holds them, or None if these are no UTM zones and positions."""
    if not look_like_utm(coordinates):
        return None
    names, codes = coded(column)
    zones = np.array([_zone(name) for name in names], np.int16)[codes]
    return zones if zones.any() else None


def look_like_utm(coordinates: NDArray[np.float64]) -> bool:
    east, north = coordinates[:, :2].T
    within = (east > 1e5) & (east < 1e6) & (north >= 0) & (north <= 1e7)
    return bool(within.sum() > np.isfinite(east).sum() / 2)


def _zone(text: str) -> int:
    text = text.upper().removesuffix(".0")
    if epsg := re.fullmatch(r"(?:EPSG:? ?)?32([67])([0-9]{2})", text):
        number, letter = int(epsg[2]), "N" if epsg[1] == "6" else "M"
    elif named := re.fullmatch(r"(?:UTM|ZONE|[ _])*([0-9]{1,2}) ?(NORTH|SOUTH|[C-X]|)", text):
        number, letter = int(named[1]), {"NORTH": "N", "SOUTH": "M", "": "\0"}.get(named[2], named[2])
    else:
        return 0
    return number * 256 + ord(letter) if 1 <= number <= 60 else 0


def _holds(column: Column, words: str) -> NDArray[np.bool_]:
    names, codes = coded(column)
    return np.array([name.lower() in words.split("|") for name in names])[codes]
