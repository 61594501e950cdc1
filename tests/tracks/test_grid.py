import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


def read_clocks(clocks, **options):
    """Reads individuals whose x is the time of the fix, and whose y is its square."""
    rows = [(name, time, time, time**2 + 1) for name, times in clocks.items() for time in times]
    return read(pd.DataFrame(rows, columns=["id", "seconds", "x", "y"]), coordinates="planar", **options)


def naive_position(times, values, moment, interval, max_gap):
    nearest = min(range(len(times)), key=lambda index: abs(times[index] - moment))
    if abs(times[nearest] - moment) <= 0.1 * interval:
        return values[nearest]
    on_grid = [round(t / interval) * interval for t in times]
    times = [g if abs(g - t) <= 0.1 * interval else t for g, t in zip(on_grid, times, strict=True)]
    for index in range(len(times) - 1):
        start, end = times[index : index + 2]
        if start < moment < end and round((end - start) / interval) - 1 <= max_gap:
            return np.interp(moment, [start, end], values[index : index + 2])
    return np.nan


@given(
    seed=st.integers(0, 10**6),
    interval=st.sampled_from([0.04, 1, 7, 900]),
    offset=st.sampled_from([0, 0.2, 0.5, 0.73]),
    max_gap=st.integers(0, 4),
)
def test_the_grid_equals_the_naive_one(seed, interval, offset, max_gap):
    random = np.random.default_rng(seed)
    steps = np.arange(60)
    kept = steps[random.integers(10) : 50]
    clocks = {
        "whole": steps * interval,
        "jittery": (kept + random.uniform(-0.04, 0.04, len(kept)))[random.random(len(kept)) < 0.8] * interval,
        "late": (kept + offset)[random.random(len(kept)) < 0.6] * interval,
    }
    tracks = read_clocks(clocks, max_gap=max_gap)
    np.testing.assert_allclose(tracks.clock.times, steps * interval)
    for track, times in zip(tracks.positions, clocks.values(), strict=True):
        expected = [naive_position(times, times**2 + 1, step * interval, interval, max_gap) for step in steps]
        np.testing.assert_allclose(track[:, 1], expected, rtol=1e-6)


@pytest.mark.parametrize(("rate", "decimals"), [(29.97, 4), (29.97, 3), (30, 3), (59.94, 3), (7, 2)])
def test_rounded_times_do_not_drift(read_times, rate, decimals):
    tracks = read_times((np.arange(9000) / rate).round(decimals))
    assert tracks.clock.interval == 1 / rate
    np.testing.assert_array_equal(tracks.positions[0, :, 0], np.arange(9000))


def test_a_clock_that_is_slightly_slow_is_not_rounded_to_a_round_rate(read_times):
    tracks = read_times((np.arange(5000) * 1.0003).round(3))
    np.testing.assert_array_equal(tracks.positions[0, :, 0], np.arange(5000))


def test_milliseconds_of_jitter_leave_the_grid_on_whole_seconds():
    jitter = np.random.default_rng(0).choice([-0.002, -0.001, 0], (2, 300))
    times = 100 + np.arange(300) + jitter
    tracks = read_clocks({"A": times[0], "B": times[1]})
    np.testing.assert_array_equal(tracks.clock.times, 100 + np.arange(300))
    np.testing.assert_array_equal(tracks.positions[:, :, 0], times)


def test_a_collar_out_of_step_gains_no_lag():
    tracks = read_clocks({"A": np.arange(10.0), "B": np.arange(10.0), "C": np.arange(9) + 0.4})
    np.testing.assert_allclose(tracks.positions[2, :, 0], [np.nan, *range(1, 9), np.nan])
    assert "Interpolated 8 positions from fixes that were out of step." in [n.text for n in tracks.notes]


def test_short_gaps_are_filled_long_ones_are_not_and_both_are_reported():
    tracks = read_clocks({"A": range(14), "B": [1, 2, 6, 11, 12]})
    np.testing.assert_array_equal(tracks.positions[1, :, 0], [np.nan, *range(1, 7), *[np.nan] * 4, 11, 12, np.nan])
    notes = {note.text: note.examples for note in tracks.notes}
    assert notes["Filled 3 positions in 1 gap of at most 3 steps, along straight lines."] == (
        "after The DataFrame, row 16",
    )
    assert "Left 4 positions in 1 gap of more than 3 steps missing." in notes


def test_the_interval_is_found_where_most_fixes_fail():
    assert read_clocks({"A": np.cumsum([10, 20, 30] * 9)}).clock.interval == 10


def test_a_slower_collar_gets_a_warning_and_a_faster_one_a_note():
    clocks = {name: range(0, 80, 2) for name in "ABCDEFG"} | {"slow": range(0, 80, 4), "fast": range(41)}
    text = " ".join(note.text for note in read_clocks(clocks).notes)
    assert 'Over a quarter of the positions of "slow"' in text
    assert "Left out 20 fixes lying between the steps" in text


@pytest.mark.parametrize(("empty_steps", "starts", "steps"), [(20, (0,), 30), (21, (0, 5), 10)])
def test_only_a_break_longer_than_the_limit_starts_a_session(empty_steps, starts, steps):
    tracks = read_clocks({"A": [*range(5), *range(5 + empty_steps, 10 + empty_steps)]})
    assert (tracks.clock.session_starts, tracks.steps) == (starts, steps)


def test_each_session_has_its_own_phase_and_nothing_is_filled_across_a_break():
    tracks = read_clocks({"A": [0, 1, 2, 50.5, 51.5, 52.5], "B": [0, 1, 51.5, 52.5]}, max_gap=100)
    assert tracks.clock.times.tolist() == [0, 1, 2, 50.5, 51.5, 52.5]
    np.testing.assert_array_equal(tracks.positions[1, :, 0], [0, 1, np.nan, np.nan, 51.5, 52.5])


@pytest.mark.parametrize("year", [2081, 2012, 201])
def test_a_typo_in_a_year_is_left_out_and_pointed_out(read_times, year):
    times = [f"{year if second == 4 else 2021:04}-03-12 10:00:0{second}" for second in range(9)]
    tracks = read_times(times, session_break=10**9)
    assert tracks.positions[0, :, 0].tolist() == list(range(9))
    (example,) = next(note.examples for note in tracks.notes if "typo" in note.text)
    assert example == f"troop.csv, line 6 (A, {year:04}-03-12 10:00:04, 4, 1)"


@pytest.mark.parametrize(("lost", "kind"), [(4, "dropped"), (100, "warning")])
def test_missing_positions_are_a_warning_only_when_they_are_many(lost, kind):
    tracks = read_clocks({"A": range(300), "B": [*range(100), *range(100 + lost, 300)]})
    assert [note.kind for note in tracks.notes if "missing" in note.text] == [kind]


@pytest.mark.parametrize(("rate", "decimals"), [(60, 2), (59.94, 2), (80, 2), (30, 2), (24, 2), (8, 1), (0.4, 0)])
@pytest.mark.parametrize("start", [0, 12.3432])
def test_coarsely_rounded_times_give_one_step_for_each_frame(read_times, rate, decimals, start):
    tracks = read_times((start + np.arange(3000) / rate).round(decimals))
    assert tracks.clock.interval == pytest.approx(1 / rate, rel=1e-4)
    np.testing.assert_array_equal(tracks.positions[0, :, 0], np.arange(3000))


def test_lost_frames_are_not_taken_for_rounding(read_times):
    waits = np.random.default_rng(0).choice([1, 2], 2000, p=[0.7, 0.3])
    assert read_times((np.cumsum(waits) / 100).round(2)).clock.interval == 0.01


def test_collars_that_take_turns_are_not_taken_for_one_rounded_clock():
    assert read_clocks({"A": range(0, 500, 5), "B": range(2, 500, 5)}).clock.interval == 5


def test_the_step_suits_most_individuals_however_many_fixes_one_has():
    tracks = read_clocks({"fast": range(600), "A": range(3, 600, 10), "B": range(3, 600, 10)})
    np.testing.assert_array_equal(tracks.positions[:, :, 0], [range(3, 600, 10)] * 3)


def test_similar_rates_are_not_averaged():
    assert read_clocks({"A": range(0, 9000, 600), "B": range(0, 18_000, 900)}).clock.interval == 900


def test_a_collar_too_slow_for_the_grid_is_named_with_the_step_that_includes_it():
    clocks = {"A": range(601), "B": range(601), "slow": range(0, 601, 30)}
    (warning,) = [note.text for note in read_clocks(clocks).notes if "too far apart" in note.text]
    assert '"slow"' in warning
    assert warning.endswith("(--step) to 30s.")
    assert read_clocks(clocks, step="30s").observed.all()


def bursts(size, late=0):
    return (np.arange(20)[:, None] * 900 + np.arange(size) + late).ravel()


@pytest.mark.parametrize(("size", "late", "step", "sessions"), [(5, 0, 900, 1), (30, 0, 1, 20), (30, 60, 900, 1)])
def test_bursts_are_sessions_if_long_and_simultaneous_and_otherwise_steps(size, late, step, sessions):
    tracks = read_clocks({"A": bursts(size), "B": bursts(size, late)})
    assert (tracks.clock.interval, len(tracks.clock.session_starts)) == (step, sessions)
    assert tracks.observed.all()
    assert any("bursts" in note.text for note in tracks.notes)


def test_days_of_recording_are_not_taken_for_bursts():
    days = (np.arange(20)[:, None] * 86_400 + np.arange(10) * 3600).ravel()
    assert read_clocks({"A": days, "B": days}).clock.interval == 3600


@pytest.mark.parametrize(("step", "stride"), [("2s", 2), ("7 s", 7), ("50 steps", 50), ("1min", 60)])
def test_longer_steps_take_recorded_positions(step, stride):
    tracks = read_clocks({"A": range(100, 2201), "B": range(100, 2201)}, step=step)
    np.testing.assert_array_equal(tracks.positions[:, :, 0], [range(100, 2201, stride)] * 2)


def test_shorter_steps_are_interpolated_with_a_warning_and_bridge_no_longer_gaps():
    tracks = read_clocks({"A": range(0, 200, 10), "B": [*range(0, 50, 10), *range(100, 200, 10)]}, step="1s")
    np.testing.assert_allclose(tracks.positions[0, :, 0], range(191))
    assert np.flatnonzero(~tracks.observed[1]).tolist() == list(range(41, 100))
    assert any(note.kind == "warning" and "no new information" in note.text for note in tracks.notes)


def test_frames_are_resampled_by_number(read_times):
    assert read_times(range(12), "frame", step=5).clock.times.tolist() == [0, 5, 10]
    assert read_times(range(12), "frame", step=5, frame_rate=10).clock.times.tolist() == [0, 0.5, 1]


@pytest.mark.parametrize(("header", "step"), [("frame", "2s"), ("seconds", "2"), ("seconds", "0s"), ("seconds", "1ms")])
def test_a_step_that_is_unclear_or_makes_too_large_a_grid_is_refused(read_times, header, step):
    with pytest.raises(InputError, match="--step"):
        read_times(range(0, 10**6, 10**5), header, step=step)


def test_individuals_that_meet_nobody_are_named_and_cost_no_steps_between():
    tracks = read_clocks({"A": range(50), "B": range(50), "C": range(10**8, 10**8 + 50)})
    assert tracks.steps == 100
    assert any(note.text.endswith('neither lead nor follow: "C".') for note in tracks.notes)


def test_a_few_short_bursts_do_not_reduce_a_long_recording_to_a_step():
    times = [3600 * burst + step for burst in range(7) for step in range(400 if burst == 6 else 10)]
    table = pd.DataFrame(
        [(name, time, time, 0) for name in "ab" for time in times], columns=["id", "time (s)", "x", "y"]
    )
    assert read(table).steps == 460
