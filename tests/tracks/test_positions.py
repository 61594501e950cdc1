import numpy as np
import pytest
from pyproj import Transformer

from leaderdyn import InputError
from tests.tracks.writers import NAMES, PLACES, POSITIONS, TIMES, as_csv, assert_same_group, true_group

GROUP = true_group(place=(-58.4, -34.6))
IDS = NAMES[GROUP.who]
ROWS = {"id": IDS} | TIMES["ISO"](GROUP)


@pytest.mark.parametrize("layout", POSITIONS)
def test_positions_are_read_however_they_are_written(read_text, layout):
    assert_same_group(read_text(as_csv(ROWS | POSITIONS[layout](GROUP))), GROUP, IDS)


@pytest.mark.parametrize("layout", ["NMEA", "signed minutes", "seconds in columns"])
@pytest.mark.parametrize("place", PLACES[-3:])
def test_minutes_are_read_right_by_the_equator_and_the_meridian(read_text, layout, place):
    group = true_group(place=place)
    assert_same_group(read_text(as_csv(ROWS | POSITIONS[layout](group))), group, IDS)


@pytest.mark.parametrize(("lon", "lat"), [("11°31'30\"W", "48°07'30\"N"), ("01131.500W", "4807.500N")])
def test_thirty_seconds_are_half_a_minute(read_text, lon, lat):
    assert read_text(f"id;frame;lon;lat\nA;0;{lon};{lat}\nA;1;{lon};{lat}\n").centre == (-11.525, 48.125)


def test_letters_before_their_numbers_or_in_one_column_or_as_words_give_the_sign(read_text):
    lon, lat = GROUP.lon.abs(), GROUP.lat.abs()
    for columns in (
        {"a": "S", "lat": lat, "b": "W", "lon": lon},
        {"lat": lat, "lon": lon, "hemisphere": "SW"},
        {"lat": lat.astype(str) + " South", "lon": lon.astype(str) + " West"},
    ):
        assert_same_group(read_text(as_csv(ROWS | columns)), GROUP, IDS)


def test_a_compass_point_beside_a_coordinate_is_no_hemisphere(read_text):
    group = true_group()
    columns = {"lat": group.lat, "aspect": "S", "lon": group.lon, "heading": "W"}
    assert_same_group(read_text(as_csv(ROWS | columns)), group, IDS)


def test_a_name_that_only_explains_the_signs_does_not_change_them(read_text):
    group = true_group()
    assert_same_group(read_text(as_csv(ROWS | {"lon (+E, -W)": group.lon, "lat (N or S)": group.lat})), group, IDS)


@pytest.mark.parametrize(
    ("lon", "lat"), [("11°31'30\"", "48°07'30\""), ("11.525W", "48.125"), ("11°31'30\"W", "-48°07'30\"")]
)
def test_a_hemisphere_in_the_header_gives_the_sign_however_the_cells_are_written(read_text, lon, lat):
    tracks = read_text(f"id;frame;Longitude (W);Latitude (S)\nA;0;{lon};{lat}\nA;1;{lon};{lat}\n")
    assert tracks.centre == (-11.525, -48.125)


@pytest.mark.parametrize("lost", ["36,,1,", ",30.2,,15.2"])
def test_degrees_or_minutes_alone_are_no_position(read_text, lost):
    rows = f"A,0,36,30.1,1,15.1\nA,1,{lost}\nA,2,36,30.3,1,15.3\nA,3,36,30.4,1,15.4\n"
    tracks = read_text(f"id,frame,lon_deg,lon_min,lat_deg,lat_min\n{rows}", max_gap=0)
    assert tracks.observed[0].tolist() == [True, False, True, True]


def test_a_latitude_under_the_longitude_is_refused(read_text):
    lon, lat = POSITIONS["letter after"](GROUP).values()
    with pytest.raises(InputError, match="is a latitude"):
        read_text(as_csv(ROWS | {"lon": lat, "lat": lon}))


def test_the_height_of_a_box_is_not_that_of_the_ground(read_text):
    columns = {"Height": 1140} | ROWS | POSITIONS["box beside fillers"](GROUP)
    assert_same_group(read_text(as_csv(columns)), GROUP, IDS)


def test_a_corner_is_recognised_in_any_order_of_rows_and_can_be_kept(read_text):
    group = GROUP.sample(frac=1, random_state=0, ignore_index=True)
    box = POSITIONS["corner and size"](group)
    text = as_csv({"ewe": NAMES[group.who], "frame": group.step} | box)
    assert_same_group(tracks := read_text(text), group, NAMES[group.who], group.step)
    assert any("half its size was added" in note.text for note in tracks.notes)
    corners = group.assign(x=box["x"], y=box["y"])
    assert_same_group(read_text(text, x_column="x"), corners, NAMES[group.who], group.step)


def test_two_individuals_side_by_side_are_no_box(read_text):
    one = true_group(size=1)
    tracks = read_text(as_csv({"frame": one.step, "x1": one.x, "y1": one.y, "x2": one.x + 30, "y2": one.y + 20}))
    assert len(tracks.ids) == 2


def test_a_scale_applies_to_the_pixels_and_not_to_the_centimetres(read_text):
    text = as_csv(ROWS | POSITIONS["pixels beside cm"](GROUP))
    assert read_text(text).unit == "cm"
    assert_same_group(read_text(text, scale=1 / 7), GROUP, IDS)


def in_utm(group, code):
    east, north = Transformer.from_crs(4326, code, always_xy=True).transform(group.lon, group.lat)
    return {"easting": east, "northing": north}


@pytest.mark.parametrize(
    ("place", "code", "crs"),
    [((13.3, 52.4), 32633, "33N"), ((-58.4, -34.6), 32721, "21 south"), ((-1.5, 53.0), 27700, "EPSG:27700")],
)
def test_eastings_and_northings_are_put_on_the_map(read_text, place, code, crs):
    group = true_group(place=place)
    tracks = read_text(as_csv(ROWS | in_utm(group, code)), crs=crs)
    assert tracks.centre == pytest.approx(place, abs=0.05)
    assert_same_group(tracks, group, IDS)


def test_utm_is_offered_a_place_on_the_map_in_its_own_zone(read_text):
    tracks = read_text(as_csv(ROWS | in_utm(GROUP, 32721) | {"utm_zone": "21H"}))
    assert tracks.centre is None
    assert any(note.text.endswith("(--crs) to 21S.") for note in tracks.notes)


def test_utm_points_as_text_are_put_on_the_map(read_text):
    points = [f"POINT ({east} {north})" for east, north in np.column_stack(list(in_utm(GROUP, 32721).values()))]
    tracks = read_text(as_csv(ROWS | {"geometry": points}), crs="21S")
    assert tracks.centre is not None
    assert_same_group(tracks, GROUP, IDS)


@pytest.mark.parametrize(
    ("crs", "cause"), [("61N", "cannot be"), ("4978", "cannot be"), ("33N", "do not lie in"), ("4326", "do not lie in")]
)
def test_a_system_that_does_not_fit_is_refused(read_text, crs, cause):
    with pytest.raises(InputError, match=cause):
        read_text(as_csv(ROWS | {"x": GROUP.x + 2000, "y": GROUP.y + 2000}), crs=crs)


def test_kilometres_are_not_put_on_the_map_as_metres(read_text):
    with pytest.raises(InputError, match="positions are in km"):
        read_text("id,frame,Easting (km),Northing (km)\nA,0,530.1,180\nA,1,530.2,180\n", crs="27700")
