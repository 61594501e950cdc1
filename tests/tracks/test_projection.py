import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


def walk(longitude, latitude, names=("lon", "lat")):
    """A walk to the north-east in steps of 100 m along a geodesic."""
    east, north, _ = Geod(ellps="WGS84").fwd(*np.tile([[longitude], [latitude], [45]], 20), np.arange(20) * 100)
    return pd.DataFrame({"id": "A", "frame": range(20), names[0]: east, names[1]: north})


@pytest.mark.parametrize("to_360", [False, True])
@pytest.mark.parametrize("start", [(36.9, 0.35), (179.995, -44), (-0.005, 51), (-70, 80)])
def test_lengths_and_headings_are_true_anywhere(start, to_360):
    table = walk(*start)
    tracks = read(table.assign(lon=table.lon % 360) if to_360 else table)
    assert tracks.unit == "m"
    np.testing.assert_allclose(np.diff(tracks.positions[0], axis=0), 100 / 2**0.5, rtol=1e-3)


def test_failed_and_impossible_fixes_are_left_out():
    table = walk(10, 50)
    table.loc[3, ["lon", "lat"]] = 0
    table.loc[9, "lat"] = 99
    tracks = read(table)
    assert tracks.longest_step == pytest.approx(100, rel=1e-4)
    assert [n.examples[0].split(" (")[0] for n in tracks.notes if n.kind == "dropped"] == [
        "The DataFrame, row 4",
        "The DataFrame, row 10",
    ]


def test_x_and_y_that_could_be_degrees_are_asked_about():
    table = walk(10, 50, names="xy")
    with pytest.raises(InputError, match="--coordinates"):
        read(table)
    assert read(table, coordinates="degrees").longest_step == pytest.approx(100, rel=1e-4)
    np.testing.assert_array_equal(read(table, coordinates="planar").positions[0], table[["x", "y"]])


def test_swapped_degrees_are_refused():
    with pytest.raises(InputError, match="not on the globe"):
        read(walk(140, -30, names=("lat", "lon")))


def test_a_fix_far_from_the_rest_gets_a_warning():
    table = walk(10, 50)
    table.loc[19, "lat"] = -50
    assert [n.examples for n in read(table).notes if "stretched" in n.text] == [("The DataFrame, row 20",)]
