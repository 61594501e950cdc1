import numpy as np
import pytest

from leaderdyn import InputError
from leaderdyn.settings import Settings, in_steps
from leaderdyn.tracks.clock import Clock


def clock(seconds):
    return Clock(np.arange(10) * seconds, seconds, "seconds")


@pytest.mark.parametrize(
    ("window", "steps"),
    [
        (60, 60),
        (np.int64(60), 60),
        (60.0, 60),
        ("60", 60),
        (" 60 Steps", 60),
        ("30s", 150),
        ("2min", 600),
        (".5 h", 9000),
    ],
)
def test_a_window_is_steps_or_a_duration(window, steps):
    assert in_steps(Settings.of(window=window), "window", clock(0.2)) == steps


@pytest.mark.parametrize(
    "values",
    [
        *({"window": window} for window in (0, -5, 2.5, "soon", "5 parsecs", "1e9", True, float("nan"), [3])),
        {"min_score": 0},
        {"min_score": "nan"},
        {"min_support": 2},
        {"method": "magic"},
        {"weights": "0,0"},
        {"weights": "1,-1"},
        {"seed": -1},
    ],
)
def test_nonsense_is_refused_by_name(values):
    (name,) = values
    with pytest.raises(InputError, match=rf"\(({name}|--{name.replace('_', '-')})\)"):
        Settings.of(**values)


def test_an_unknown_setting_lists_the_known_ones():
    with pytest.raises(InputError, match=r'no setting "omega".*window'):
        Settings.of(omega=30)


def test_a_duration_under_one_step_is_refused():
    with pytest.raises(InputError, match="less than one step"):
        in_steps(Settings.of(window="10s"), "window", clock(60.0))
