"""Numbers and degrees in forms that have to be decoded."""

import numpy as np
import pytest

from leaderdyn.core.errors import InputError

FIXES = [
    (name, time, -22.37951 + time / 1e5 + shift, 15.76468 + time / 5e4)
    for name, shift in (("A", 0), ("B", 1e-4))
    for time in range(5)
]


def table(header, cells, east=0):
    rows = (f"{name},{time},{cells(latitude, longitude + east)}\n" for name, time, latitude, longitude in FIXES)
    return f"id,seconds,{header}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("header", "cells", "east"),
    [
        ("latitudeE7,longitudeE7", lambda north, east: f"{north * 1e7:.0f},{east * 1e7:.0f}", 0),
        ("lng_e6,lat_e6", lambda north, east: f"{east * 1e6:.0f},{north * 1e6:.0f}", 0),
        ('"lat, lon"', '"{:.5f}, {:.5f}"'.format, 0),
        ("lonlat", "{1:.5f} {0:.5f}".format, 0),
        ("location", '"geo:{:.5f},{:.5f}"'.format, 0),
        ("position", '"{:.5f}°, {:.5f}°"'.format, 0),
        ("coordinates", '"({1:.5f}, {0:.5f})"'.format, 100),
    ],
)
def test_encoded_degrees_give_the_tracks_of_plain_ones(read_text, header, cells, east):
    plain, decoded = read_text(table("lat,lon", "{:.5f},{:.5f}".format, east)), read_text(table(header, cells, east))
    assert decoded.centre == plain.centre
    np.testing.assert_array_equal(decoded.positions, plain.positions)


def test_the_note_says_which_number_was_taken_as_latitude(read_text):
    tracks = read_text(table("location", '"{:.5f}, {:.5f}"'.format))
    assert '"first number of location" as latitude' in tracks.notes[0].text


def test_a_pair_of_pixels_is_not_taken_for_degrees(read_text):
    with pytest.raises(InputError, match="no x or longitude column"):
        read_text(table("position", '"{:.1f}, {:.1f}"'.format))


@pytest.mark.parametrize(
    ("times", "wide"),
    [
        (["1", "2", "3", "4"], "２"),
        ([f"2021-03-15 09:30:0{second}" for second in range(4)], "２０２１-03-15 ０９：30:01"),
    ],
)
def test_full_width_digits_are_digits_except_in_an_id(read_text, times, wide):
    first, _, third, last = times
    tracks = read_text(f"id,time,x,y\n１,{first},0,1\n１,{wide},－１２．５,1\n１,{third},2,1\n１,{last},10²,1\n")
    assert tracks.ids == ("１",)
    assert tracks.positions[0, :, 0].tolist() == [0, -12.5, 2]
