"""Day and night at the tracks' place."""

import numpy as np

from leaderdyn.core.arrays import Flags, Floats
from leaderdyn.core.memo import once_for_each
from leaderdyn.tracks.model import Tracks

# The sun's upper edge, lifted by refraction, is on the horizon at this height of its centre, in degrees.
_HORIZON = -0.833
_NOON_OF_1_JANUARY_2000 = 946_728_000


def sun_height(times: Floats, longitude: float, latitude: float) -> Floats:
    """In degrees, at seconds from 1970 in UTC. These are the Astronomical Almanac's low-precision formulas."""
    days = (times - _NOON_OF_1_JANUARY_2000) / 86_400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    along = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt, north = np.radians(23.439 - 4e-7 * days), np.radians(latitude)
    declination = np.arcsin(np.sin(tilt) * np.sin(along))
    ascension = np.arctan2(np.cos(tilt) * np.sin(along), np.cos(along))
    hour_angle = np.radians(280.46061837 + 360.98564736629 * days + longitude) - ascension
    sine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(sine))


@once_for_each
def daylight(tracks: Tracks) -> Flags | None:
    """Whether the sun is up at each step. None unless both the place and the zone of the times are known."""
    clock = tracks.clock
    offset = 0 if clock.kind == "utc" else clock.utc_offset
    if offset is None or tracks.centre is None:
        return None
    minutes, at = np.unique((clock.times - offset) // 60, return_inverse=True)
    return (sun_height(60 * minutes + 30, *tracks.centre) > _HORIZON)[at]
