import numpy as np
import pytest

from leaderdyn.tracks.clock import Clock


def test_a_period_that_ends_a_session_does_not_reach_across_the_break():
    clock = Clock(np.array([0.0, 2, 100, 102]), 2, "seconds", (0, 2))
    assert clock.sessions == [(0, 2), (2, 4)]
    assert list(clock.start_times([0, 2])) == [0, 100]
    assert list(clock.end_times([2, 4])) == [4, 104]


@pytest.mark.parametrize(
    ("kind", "label", "length"),
    [
        ("utc", "1970-01-02 00:00:00 UTC", "3 min"),
        ("local", "1970-01-02 00:00:00", "3 min"),
        ("seconds", "86400 s", "3 min"),
        ("frames", "frame 86400", "3 steps"),
    ],
)
def test_times_read_in_the_datas_own_terms(kind, label, length):
    clock = Clock(np.array([86_400.0]), 60, kind)
    assert (clock.label(0), clock.length(3)) == (label, length)
