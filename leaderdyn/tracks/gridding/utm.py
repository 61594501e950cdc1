"""UTM positions that lie in more than one zone."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from pyproj import Proj

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import Note

_FALSE_NORTHING = 10_000_000
# Read as a latitude band, S lies from 32 to 40 degrees north.
_BAND_S_NORTHINGS = (3_530_000, 4_440_000)


def across_zones(fixes: Fixes) -> Fixes:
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
