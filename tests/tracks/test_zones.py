import numpy as np
import pandas as pd
import pytest

from leaderdyn.core.errors import InputError

AUTUMN, SPRING = "2021-10-30 20:00", "2021-03-27 20:00"
HEADER = "id time x y"


def wall_clock(start, minutes=10, zone="Europe/Berlin"):
    times = pd.date_range(start, periods=600 // minutes, freq=f"{minutes}min", tz="UTC").tz_convert(zone)
    return [(name, f"{time:%Y-%m-%d %H:%M}", step, 1) for step, time in enumerate(times) for name in "AB"]


@pytest.mark.parametrize("start", [AUTUMN, SPRING])
@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("order", [1, -1])
def test_a_named_zone_undoes_the_change_of_the_clocks(read_rows, start, minutes, order):
    tracks, _ = read_rows(wall_clock(start, minutes)[::order], HEADER, time_zone="europe/berlin", max_gap=0)
    assert tracks.clock.label(0) == f"{start}:00 UTC"
    np.testing.assert_array_equal(tracks.positions[:, :, 0], [range(600 // minutes)] * 2)


def test_a_repeated_hour_whose_order_is_lost_is_left_out(read_rows):
    tracks, _ = read_rows(sorted(wall_clock(AUTUMN)), HEADER, time_zone="Europe/Berlin")
    assert np.flatnonzero(~tracks.observed[0]).tolist() == list(range(24, 36))
    assert any(note.text.startswith("Left out 24 rows in an hour") for note in tracks.notes)


@pytest.mark.parametrize("minutes", [10, 60])
def test_a_repeated_hour_with_no_zone_asks_for_one(read_rows, minutes):
    with pytest.raises(InputError, match=r"2021-10-31 02:00 comes twice.*--time-zone"):
        read_rows(wall_clock(AUTUMN, minutes), HEADER)


def test_a_skipped_hour_with_no_zone_gets_a_warning(read_rows):
    tracks, _ = read_rows(wall_clock(SPRING), HEADER)
    assert any(note.kind == "warning" and "--time-zone" in note.text for note in tracks.notes)


def test_a_clock_that_never_changed_raises_no_question_and_takes_an_offset(read_rows):
    rows = wall_clock(SPRING, zone="Etc/GMT-1")
    assert len(read_rows(rows, HEADER)[0].notes) == 1
    assert read_rows(rows, HEADER, time_zone="UTC+1")[0].clock.label(0) == f"{SPRING}:00 UTC"
    with pytest.raises(InputError, match="never came in Europe/Berlin"):
        read_rows(rows, HEADER, time_zone="Europe/Berlin")


@pytest.mark.parametrize("zone", ["Europe", "Mars/Olympus", "+25:00"])
def test_an_unknown_zone_is_refused(read_rows, zone):
    with pytest.raises(InputError, match="--time-zone"):
        read_rows(wall_clock(SPRING), HEADER, time_zone=zone)
