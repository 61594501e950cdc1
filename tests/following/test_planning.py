import numpy as np
import pytest

from leaderdyn import InputError, Tracks
from leaderdyn.following.planning import plan_windows, suggested_window
from leaderdyn.settings import Settings
from tests.groups import single_file


def in_line(delay, steps):
    return Tracks.from_array([np.column_stack([np.arange(steps) - late, np.zeros(steps)]) for late in (0, delay)])


@pytest.mark.parametrize(("delay", "steps", "window"), [(1, 4000, 30), (6, 4000, 60), (30, 4000, 300), (30, 400, 90)])
def test_the_suggested_window_is_ten_delays_if_there_is_room(delay, steps, window):
    assert suggested_window(in_line(delay, steps)) == window


def test_still_and_tiny_tracks_get_a_window_that_fits():
    assert suggested_window(Tracks.from_array(np.zeros((2, 400, 2)))) == 30
    assert suggested_window(Tracks.from_array(np.zeros((2, 3, 2)))) == 3


@pytest.mark.parametrize(
    ("delay", "steps", "shift", "lengths"),
    [
        (1, 4000, None, [10, 20, 30, 40, 60, 80, 120, 200]),
        (30, 4000, 100, [120, 200, 300]),
        (1, 70, None, [10, 20, 30]),
        (1, 12, None, [5]),
    ],
)
def test_auto_tries_the_round_windows_that_fit(delay, steps, shift, lengths):
    planned = plan_windows(in_line(delay, steps), Settings.of(window="Auto", method="published", shift=shift))
    assert [windows.length for windows in planned] == lengths


def test_tracks_without_one_whole_window_are_refused():
    xy = single_file([0, 1])
    xy[1, ::15] = np.nan
    with pytest.raises(InputError, match="without a gap"):
        plan_windows(Tracks.from_array(xy), Settings.of(window=20))
