"""Eastings and northings that are to be put on the map, or that lie in more than one UTM zone."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.marks import look_like_utm

_FALSE_NORTHING = 10_000_000
# Read as a latitude band, S lies from 32 to 40 degrees north.
_BAND_S_NORTHINGS = (3_530_000, 4_440_000)
_UNITS_OF_NO_MAP = ("km", "cm", "mm", "µm")


def on_the_map(fixes: Fixes, crs: str | None, preview: Preview) -> Fixes:
    """Clean fixes as longitudes and latitudes, if the user names their system or they lie in several zones."""
    if crs and fixes.degrees:
        return fixes.noting(Note("guessed", f"{setting('crs')} was not used, as there are longitudes and latitudes."))
    placed = _across_zones(fixes)
    if placed.degrees:
        return placed
    if crs:
        return _from_system(placed, crs)
    sample = fixes.coordinates[:: len(fixes.time) // 1000 + 1]
    if fixes.unit not in (None, "m") or not look_like_utm(sample):
        return placed
    zone = "" if fixes.utm_zone is None else _zone_name(int(fixes.utm_zone.max()), float(np.median(sample[:, 1])))
    preview.offers["crs"] = [zone] if zone else [f"{number}{half}" for half in "NS" for number in range(1, 61)]
    text = (
        f"The positions look like UTM. To see them on a map, set {setting('crs')} to "
        f"{zone or 'their zone, such as 33N'}."
    )
    return placed.noting(Note("guessed", text))


def _zone_name(zone: int, northing: float) -> str:
    """Empty where the hemisphere is in doubt."""
    number, letter = zone // 256, chr(zone % 256)
    if letter == "\0" or (letter == "S" and _BAND_S_NORTHINGS[0] < northing < _BAND_S_NORTHINGS[1]):
        return ""
    return f"{number}{'S' if letter < 'N' or letter == 'S' else 'N'}"


def _from_system(fixes: Fixes, name: str) -> Fixes:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    code = None
    if zone := re.fullmatch(r"(?i)(?:utm|zone|\s)*([1-9]|[1-5][0-9]|60)\s*(n|north|s|south)", name):
        code = (32_600 if zone[2][0] in "nN" else 32_700) + int(zone[1])
    elif epsg := re.fullmatch(r"(?i)(?:epsg:?\s*)?([0-9]{4,6})", name):
        code = int(epsg[1])
    try:
        system = CRS.from_epsg(code or 0)
        to_degrees = Transformer.from_crs(system, 4326, always_xy=True)
    except ProjError:
        raise _unknown_system(name) from None
    if not (system.is_projected or system.is_geographic):
        raise _unknown_system(name)
    if fixes.unit in _UNITS_OF_NO_MAP:
        raise InputError(
            f"{fixes.name}: the positions are in {fixes.unit}, which is not the unit of {system.name}. "
            f"Convert them, or leave out {setting('crs')}."
        )
    degrees = np.column_stack(to_degrees.transform(*fixes.coordinates[:, :2].T))
    lost = ~(np.abs(degrees) <= (360, 90)).all(axis=1)
    if lost.mean() > 0.5 or (zone and not look_like_utm(fixes.coordinates)):
        raise InputError(f"{fixes.name}: the positions do not lie in {system.name}. Check {setting('crs')}.")
    note = Note("changed", f"Turned positions in {system.name} into longitudes and latitudes.")
    fixes = replace(fixes, coordinates=np.column_stack([degrees, fixes.coordinates[:, 2:]]), degrees=True).noting(note)
    return fixes.without(lost, f"far outside {system.name}")


def _unknown_system(name: str) -> InputError:
    return InputError(
        f'{setting("crs")} cannot be "{name}". Give a UTM zone with N for north or S for south, such as 33N, '
        "or the EPSG code of a map's coordinates, such as 27700."
    )


def _across_zones(fixes: Fixes) -> Fixes:
    """Clean fixes as longitudes and latitudes if they lie in several UTM zones, whose metres do not line up."""
    if fixes.utm_zone is None:
        return fixes
    zones = fixes.utm_zone.astype(np.int32)
    number, letter = zones // 256, zones % 256
    south = (letter > 0) & (letter < ord("N"))
    lettered_s = letter == ord("S")
    northing = fixes.coordinates[:, 1]
    in_band_s = (northing > _BAND_S_NORTHINGS[0]) & (northing < _BAND_S_NORTHINGS[1])
    fixes = replace(fixes, utm_zone=None)
    if (lettered_s & ~in_band_s).any():
        south, lettered_s = south | lettered_s, np.zeros_like(south)
    named = number > 0
    if not named.any() or (np.ptp(number[named]) == 0 and south[named].all() == south[named].any()):
        return fixes
    if not named.all():
        raise InputError(
            f"{fixes.place(int(named.argmin()))} gives no UTM zone, and other rows lie in several. "
            "Give every row its zone, or give longitudes and latitudes."
        )
    degrees = _degrees(fixes, number, south)
    if (unsure := lettered_s | (letter == 0)).any():
        crossings = np.flatnonzero((np.diff(number) != 0) & np.isfinite(fixes.waits()))
        if not len(crossings):
            raise InputError(
                f"{fixes.name}: the positions lie in several UTM zones, and their hemisphere is unclear. "
                "Write the zones as EPSG codes, such as 32633, or give longitudes and latitudes."
            )
        # Only in the right hemisphere does a track join up at the border between two zones.
        degrees = min(degrees, _degrees(fixes, number, south | unsure), key=lambda both: _leap(both, crossings))
    note = Note("changed", "The positions lie in several UTM zones, and were turned into longitudes and latitudes.")
    fixes = replace(fixes, coordinates=np.column_stack([degrees, fixes.coordinates[:, 2:]]), degrees=True).noting(note)
    return fixes.without(~np.isfinite(degrees[:, 0] + degrees[:, 1]), "far outside their UTM zone")


def _degrees(fixes: Fixes, number: NDArray[np.int32], south: NDArray[np.bool_]) -> NDArray[np.float64]:
    from pyproj import Proj

    degrees = np.empty((len(number), 2))
    for zone in np.unique(number):
        rows = number == zone
        east, north = fixes.coordinates[rows, :2].T
        plane = Proj(proj="utm", zone=int(zone), ellps="WGS84")
        degrees[rows] = np.column_stack(plane(east, north - _FALSE_NORTHING * south[rows], inverse=True))
    return degrees


def _leap(degrees: NDArray[np.float64], crossings: NDArray[np.intp]) -> float:
    change = np.nan_to_num(degrees[crossings + 1], posinf=0) - np.nan_to_num(degrees[crossings], posinf=0)
    return float(np.median(np.abs((change + 180) % 360 - 180).sum(axis=1)))
