import numpy as np
import pytest
from pyproj import Geod, Transformer

from leaderdyn.core.errors import InputError

HEADER = "id seconds easting northing utm_zone"


def walk_east(latitude, label):
    """Steps of 100 m across the meridian of 18 degrees, where zone 33 meets zone 34."""
    for step in range(-10, 10):
        longitude, north, _ = Geod(ellps="WGS84").fwd(18, latitude, 90, 100 * step + 50)
        zone = 33 if longitude < 18 else 34
        plane = Transformer.from_crs(4326, (32600 if latitude > 0 else 32700) + zone, always_xy=True)
        yield "A", step, *plane.transform(longitude, north), label.format(zone)


@pytest.mark.parametrize(
    ("latitude", "label"),
    [(50, "{}N"), (50, "{}U"), (-21, "{}S"), (-21, "{} K"), (35, "{}S"), (-54, "{}S"), (-21, "{}"), (-21, "327{}")],
)
def test_a_walk_across_two_zones_keeps_its_steps(read_rows, latitude, label):
    tracks, _ = read_rows(walk_east(latitude, label), HEADER)
    np.testing.assert_allclose(np.linalg.norm(np.diff(tracks.positions[0], axis=0), axis=1), 100, rtol=1e-4)


def test_positions_in_one_zone_stay_as_they_are_in_metres(read_rows):
    tracks, _ = read_rows([("A", step, 410_000 + step, 7_655_000, "34S") for step in range(3)], HEADER)
    assert (tracks.unit, tracks.positions[0, 2].tolist()) == ("m", [410_002, 7_655_000])


def test_the_zones_of_an_arena_are_no_utm_zones(read_rows):
    tracks, _ = read_rows([("A", step, step, 5, step + 1) for step in range(3)], "id seconds x y zone")
    assert (tracks.unit, tracks.positions[0, :, 0].tolist()) == (None, [0, 1, 2])


def test_zones_in_an_unknown_hemisphere_are_refused(read_rows):
    with pytest.raises(InputError, match="hemisphere"):
        read_rows([(zone, step, 400_000 + step, 5_000_000, zone) for zone in (33, 34) for step in range(3)], HEADER)
