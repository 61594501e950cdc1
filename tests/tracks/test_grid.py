import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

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


def test_a_typo_in_a_year_costs_one_step_and_is_pointed_out(read_times):
    tracks = read_times([f"{2081 if second == 4 else 2021}-03-12 10:00:0{second}" for second in range(9)])
    assert tracks.steps == 10
    assert [note.examples for note in tracks.notes if "typo" in note.text] == [("troop.csv, line 6",)]
