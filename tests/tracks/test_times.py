from datetime import UTC, datetime, timedelta

import pytest

from leaderdyn.core.errors import InputError

START = datetime(2021, 3, 12, 23, 0, tzinfo=UTC)
MOMENTS = [START + timedelta(minutes=30 * step) for step in range(30)]
SECONDS = [moment.timestamp() for moment in MOMENTS]


@pytest.mark.parametrize(
    ("form", "kind"),
    [
        ("%Y-%m-%dT%H:%M:%SZ", "utc"),
        ("%Y-%m-%d %H:%M:%S UTC", "utc"),
        ("%Y-%m-%d %H:%M:%S.000", "local"),
        ("%Y-%m-%d %H:%M:%S,000000000", "local"),
        ("%Y/%m/%d %H:%M CET", "local"),
        ("%d.%m.%Y %H:%M", "local"),
        ("%m/%d/%y %I:%M:%S %p", "local"),
        ("%d-%b-%Y %H:%M:%S", "local"),
        ("%A, %B %d, %Y %I:%M %p", "local"),
        ("%Y%m%d%H%M%S", "local"),
        ("%Y%m%dT%H%MZ", "utc"),
    ],
)
def test_written_timestamps_give_the_same_moments(read_times, form, kind):
    clock = read_times([moment.strftime(form) for moment in MOMENTS]).clock
    assert (clock.times.tolist(), clock.kind) == (SECONDS, kind)


def test_fractions_of_a_second_keep_their_leading_zeros(read_times):
    clock = read_times([f"3/13/21 05:00:00.0{hundredths}0" for hundredths in range(1, 9)]).clock
    assert clock.interval == 0.01


@pytest.mark.parametrize("date", ["2021-10-31T", "31/10/2021 "])
def test_offsets_undo_a_clock_change(read_times, date):
    clock = read_times([date + t for t in ("02:00+02:00", "02:30+02:00", "02:00+01:00", "00:00-01:30")]).clock
    assert (clock.label(0), clock.interval, len(clock.times)) == ("2021-10-31 00:00:00 UTC", 1800, 4)


@pytest.mark.parametrize("form", ["%d/%m/%Y;%H:%M", "%Y-%m-%d 00:00:00;%I:%M:%S %p", "%Y%m%d;%H:%M:%S"])
def test_date_and_time_apart_are_joined(read_times, form):
    assert read_times([m.strftime(form) for m in MOMENTS], header="date;time").clock.times.tolist() == SECONDS


def test_a_date_whose_time_is_empty_is_not_midnight(read_times):
    tracks = read_times(["2021-03-12;00:01", "2021-03-12;00:02", "2021-03-12;"], header="date;time")
    assert tracks.steps == 2


@pytest.mark.parametrize("per_second", [1, 1000, 10**6, 10**9])
def test_unix_times_are_dates(read_times, per_second):
    clock = read_times([int(second) * per_second for second in SECONDS]).clock
    assert (clock.times.tolist(), clock.kind) == (SECONDS, "utc")


def test_serial_days_are_dates_once_that_is_known(read_times):
    days = [round(44267 + (46 + step) / 48, 8) for step in range(30)]
    assert read_times(days, time_unit="excel").clock.times.tolist() == SECONDS
    assert read_times(days, header="datetime").clock.times.tolist() == SECONDS
    with pytest.raises(InputError, match="seconds or excel"):
        read_times(days)


def test_numbers_that_count_by_one_are_frames_until_the_user_says_otherwise(read_times):
    tracks = read_times(range(5, 50))
    assert (tracks.clock.kind, tracks.clock.times[0]) == ("frames", 5)
    assert any("--frame-rate" in note.text for note in tracks.notes)
    assert read_times(range(50), time_unit="seconds").clock.step_seconds == 1
    assert read_times(range(50), frame_rate=29.97).clock.step_seconds == pytest.approx(1 / 29.97, rel=1e-12)


def test_a_frame_rate_is_not_applied_to_seconds(read_times):
    with pytest.raises(InputError, match="--frame-rate"):
        read_times([0, 0.04, 0.08], frame_rate=25)


def test_times_of_day_alone_are_seconds(read_times):
    assert read_times(["9:59:59", "10:00:00"]).clock.times.tolist() == [35_999, 36_000]


def test_the_user_settles_the_order_of_day_and_month(read_times):
    dates = ["03/04/2012 10:00", "03/04/2012 11:00"]
    with pytest.raises(InputError, match=r'troop.csv, column "time": "03/04/2012 10:00".*--day-first'):
        read_times(dates)
    assert read_times(dates, day_first=True).clock.label(0) == "2012-04-03 10:00:00"
    assert read_times(dates, day_first=False).clock.label(0) == "2012-03-04 10:00:00"


@pytest.mark.parametrize("impossible", ["2021-02-29 10:00", "2021-13-01 10:00", "2021-03-12 25:00", "soon"])
def test_an_impossible_time_is_left_out_and_reported(read_times, impossible):
    tracks = read_times([*MOMENTS[:5], impossible.replace(":00", ":00Z")])
    assert tracks.steps == 5
    assert str(tracks.notes[-1]).startswith("Left out 1 row with no readable time. For example: troop.csv, line 7 (A, ")


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["01:04.0", "01:14.0"], "only minutes and seconds"),
        (["23:59:59", "00:00:00"], "both sides of midnight"),
        (["13/03/2021", "03/14/2021"], "one order"),
        (["21-03-11", "21-03-12", "21-03-13"], "four digits"),
        (["2021-03-12 10:00Z", "2021-03-12 11:00"], "different zones"),
        (["2021-10-31 02:30 CEST", "2021-10-31 02:00 CET"], "different zones"),
        (["dawn", "noon"], "not valid dates"),
        (["", "NA"], "no values"),
        (["2021-03-12 10:00"] * 6 + ["2021-03-12 10:01"] * 6, "lost their seconds"),
    ],
)
def test_times_that_cannot_be_trusted_are_refused(read_times, times, cause):
    with pytest.raises(InputError, match=f'column "time".*{cause}'):
        read_times(times)


def test_numbers_that_may_restart_each_day_are_refused(read_times):
    with pytest.raises(InputError, match="start again with each date"):
        read_times(["2021-03-12;930", "2021-03-13;1000"], header="date;time")
