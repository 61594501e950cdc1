import numpy as np
import pytest

from leaderdyn.simulate.orders import cascade


class Draws:
    """Stands in for a generator: nobody notices the leader at once, and every later try has the same luck."""

    def __init__(self, later):
        self.values = iter([1.0])
        self.later = later

    def random(self, size):
        return np.full(size, next(self.values, self.later))


LINE = np.array([0, 1, 3, 7, 15, 31], dtype=complex)


def test_a_cascade_spreads_to_the_nearest_first():
    assert cascade(LINE, 1, 0.5, Draws(0.0)).tolist() == [0, 2, 3, 4, 5, 6]
    assert cascade(LINE, 2, 0.5, Draws(0.0)).tolist() == [0, 2, 2, 3, 3, 4]


def test_nobody_is_tried_twice_and_those_never_recruited_join_last():
    # The leader fails with two at each of steps 2 and 3, and with the fifth at step 4.
    assert cascade(LINE, 2, 0.5, Draws(1.0)).tolist() == [0, 5, 5, 5, 5, 5]


@pytest.mark.parametrize("chance", [0.25, 0.75])
def test_the_share_who_notice_the_leader_at_once_is_the_chance(chance):
    rng = np.random.default_rng(0)
    steps = cascade(rng.random(600) + 1j * rng.random(600), 5, chance, rng)
    assert np.mean(steps == 1) == pytest.approx(chance, abs=0.05)
