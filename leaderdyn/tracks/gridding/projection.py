"""From longitude and latitude to metres."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.threads import slices
from leaderdyn.core.wording import count
from leaderdyn.tracks.fixes import CACHED_FIXES, Fixes
from leaderdyn.tracks.model import Note, Tracks

if TYPE_CHECKING:
    from pyproj import Proj

# This far from the centre, the projection stretches lengths by 1%.
_FAITHFUL_METRES = 1_275_000


def project(fixes: Fixes) -> Fixes:
    """Fixes in metres east and north of the middle of the data. Planar fixes are returned as they are."""
    if not fixes.degrees:
        return fixes
    longitude, latitude = fixes.coordinates[:, :2].T
    centre = _centre(longitude, latitude)
    plane, coordinates = _plane(centre), fixes.coordinates.copy()
    far, opposite = np.empty((2, len(coordinates)), bool)
    for part in slices(len(coordinates), CACHED_FIXES):
        east, north = plane(longitude[part], latitude[part])
        coordinates[part, 0], coordinates[part, 1] = east, north
        distance = np.hypot(east, north)
        far[part], opposite[part] = distance > _FAITHFUL_METRES, ~np.isfinite(distance)
    note = Note(
        "changed",
        "Longitude and latitude (WGS 84) were projected to metres, on a stereographic plane centred on "
        f"longitude {centre[0]:g}, latitude {centre[1]:g}.",
    )
    fixes = replace(fixes, coordinates=coordinates, degrees=False, unit="m", centre=centre).noting(note)
    if far.any():
        text = (
            f"Lengths are stretched by over 1% for {count(int(far.sum()), 'fix', 'fixes')} more than "
            f"{_FAITHFUL_METRES / 1000:,.0f} km from the centre."
        )
        fixes = fixes.noting(Note("warning", text, fixes.places(far)))
    return fixes.without(opposite, "on the opposite side of the globe")


def recentred(tracks: Tracks, centre: tuple[float, float]) -> Tracks:
    """Projected tracks on the plane about another centre."""
    if tracks.centre is None or tracks.centre == centre:
        return tracks
    positions, known = tracks.positions.copy(), tracks.observed
    x, y = positions[known, :2].T
    degrees = _plane(tracks.centre)(x, y, inverse=True)
    positions[known, :2] = np.column_stack(_plane(centre)(*degrees))
    return replace(tracks, positions=positions, centre=centre)


def _plane(centre: tuple[float, float]) -> "Proj":
    """The stereographic projection keeps angles, and following is judged by direction."""
    from pyproj import Proj

    return Proj(proj="stere", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")


def _centre(longitude: NDArray[np.float64], latitude: NDArray[np.float64]) -> tuple[float, float]:
    """The median direction from the Earth's centre, which neither the antimeridian nor a stray fix upsets."""
    stride = len(longitude) // 100_000 + 1
    east, north = np.radians(longitude[::stride]), np.radians(latitude[::stride])
    x, y, z = np.median([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
    centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(3)
    return float(centre[0]), float(centre[1])
