import numpy as np
import pytest

from leaderdyn import InputError
from tests.tracks.writers import NAMES, POSITIONS, TIMES, as_csv, assert_same_group, true_group

GROUP = true_group(every=300, start="2019-12-31 22:58:00")
IDS = NAMES[GROUP.who]
ROWS = {"id": IDS} | POSITIONS["degrees"](GROUP)


@pytest.mark.parametrize("layout", TIMES)
def test_times_are_read_across_the_new_year_however_they_are_written(read_text, layout):
    assert_same_group(read_text(as_csv(ROWS | TIMES[layout](GROUP))), GROUP, IDS)


@pytest.mark.parametrize("layout", [name for name in TIMES if "GMT" in name or "UTC" in name])
def test_gmt_is_not_shifted_by_the_chosen_zone(read_text, layout):
    assert_same_group(read_text(as_csv(ROWS | TIMES[layout](GROUP)), time_zone="America/Denver"), GROUP, IDS)


def test_movebank_is_in_utc_whatever_zone_is_chosen(read_text):
    columns = {"individual-local-identifier": IDS, "location-long": GROUP.lon, "location-lat": GROUP.lat}
    tracks = read_text(as_csv(columns | TIMES["ISO"](GROUP)), time_zone="Africa/Nairobi")
    assert tracks.clock.kind == "utc"
    assert_same_group(tracks, GROUP, IDS)


def test_hours_and_minutes_run_together_are_a_time_of_day(read_times):
    tracks = read_times([f"2021-03-12;{time}" for time in (930, 945, 1000, 1015)], header="date;time")
    np.testing.assert_array_equal(tracks.clock.times % 86_400 / 3600, [9.5, 9.75, 10, 10.25])


def test_a_count_that_runs_through_sixty_is_no_clock(read_times):
    np.testing.assert_array_equal(read_times(range(120_000, 120_200, 2)).clock.times, range(120_000, 120_200, 2))


def test_six_digits_with_the_day_first_can_be_said_to_be_so(read_text):
    group = true_group(start="2021-06-18 10:00:00")
    text = as_csv(ROWS | {"date": group.time.dt.strftime("%d%m%y"), "time": group.time.dt.strftime("%H%M%S")})
    assert any("--day-first" in note.text for note in read_text(text).notes)
    assert read_text(text, day_first=True).clock.times[0] == group.time[0].timestamp()


def test_a_day_of_the_year_needs_its_year(read_text):
    columns = TIMES["day of year"](GROUP)
    del columns["Year"]
    with pytest.raises(InputError, match="but no year"):
        read_text(as_csv(ROWS | columns))
