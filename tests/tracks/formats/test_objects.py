"""Objects of the real packages, which leaderdyn itself does not need."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import xarray

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read
from tests.groups import in_degrees


def points(group, crs=None):
    table = group.long_frame()
    table["time"] = pd.Timestamp("2021-03-14") + pd.to_timedelta(table["time"], "s")
    geometry = geopandas.points_from_xy(table["x"] + 500_000, table["y"] + 5_000_000, crs=crs)
    return geopandas.GeoDataFrame(table.assign(x=0, y=0), geometry=geometry).set_index("time")


def test_the_geometry_beats_other_columns_and_its_system_puts_it_on_the_map(group):
    np.testing.assert_allclose(read(points(group)).positions, group.xy + np.array([500_000, 5_000_000]))
    tracks = read(frame := points(group, 32633))
    assert (tracks.ids, tracks.unit, tracks.clock.step_seconds) == (group.ids, "m", 0.25)
    np.testing.assert_allclose(in_degrees(tracks).reshape(-1, 2), frame.to_crs(4326).get_coordinates(), atol=1e-8)


def test_other_shapes_than_points_are_refused(group):
    with pytest.raises(InputError, match="holds a Polygon"):
        read(points(group).assign(geometry=lambda frame: frame.buffer(1)))


@pytest.mark.parametrize("ending", ["", "s"])
def test_a_data_set_as_movement_lays_it_out(group, ending):
    dimensions = (f"individual{ending}", "time", f"keypoint{ending}", "space")
    labels = list(group.ids), np.arange(40) / 4, ["nose", "back", "tail"], ["x", "y"]
    position = xarray.DataArray(group.points, dict(zip(dimensions, labels, strict=True)), dimensions)
    data = xarray.Dataset(
        {"position": position.transpose("time", "space", ...)}, attrs={"fps": 4, "time_unit": "seconds"}
    )
    tracks = read(data)
    assert (tracks.ids, tracks.clock.step_seconds) == (group.ids, 0.25)
    np.testing.assert_allclose(tracks.positions, group.xy, atol=1e-9)
    np.testing.assert_allclose(read(data, body_part="tail").positions, group.points[:, :, 2])
