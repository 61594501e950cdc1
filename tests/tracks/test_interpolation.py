"""Putting fixes on the grid must neither make a leader nor hide one."""

import numpy as np
import pytest

from leaderdyn import analyze, following_scores

STEPS = np.arange(400.0)
CLOCKS = {
    "half a step late": STEPS + 0.5,
    "a third early": STEPS - 0.3,
    "just within the tolerance": STEPS + 0.09,
    "jittery": STEPS + np.random.default_rng(0).uniform(-0.3, 0.3, len(STEPS)),
    "half the rate": STEPS[::2],
    "a quarter of the rate": STEPS[1::4],
    "gaps": STEPS[np.random.default_rng(1).random(len(STEPS)) < 0.7],
}


def walk(name, times, side=0, delay=0):
    """A winding path at a changing pace, `side` to the left of its middle line."""
    along = times - delay + 4 * np.sin((times - delay) / 9)
    slope = 0.5 * np.cos(along / 16)
    left = np.array([-slope, np.ones_like(slope)]) / np.hypot(slope, 1)
    noise = np.random.default_rng(ord(name)).normal(0, 0.03, left.shape)
    x, y = np.array([along, 8 * np.sin(along / 16)]) + side * left + noise
    return [(name, *fix) for fix in zip(times, x, y, strict=True)]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("side", [0, 2])
def test_two_who_walk_together_get_no_leader(read_rows, clock, side):
    # A third on the regular clock holds the grid to it, so that it is B's track that is interpolated.
    tracks, _ = read_rows(walk("A", STEPS) + walk("B", CLOCKS[clock], side) + walk("C", STEPS))
    assert tracks.clock.interval == pytest.approx(1, rel=1e-3)
    assert np.nanmax(np.abs(following_scores(tracks, 40).values)) < 0.5
    result = analyze(tracks, window=40, method="published", test_repeats=0)
    assert result.individuals["leading_share"].max() == 0


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(("delay", "leader"), [(2, "A"), (-2, "B")])
def test_a_real_delay_survives(read_rows, clock, delay, leader):
    tracks, _ = read_rows(walk("A", STEPS) + walk("B", CLOCKS[clock], delay=delay) + walk("C", STEPS, delay=4))
    result = analyze(tracks, window=40, method="published", test_repeats=0)
    shares = result.individuals.set_index("id")["leading_share"]
    assert shares.idxmax() == leader
    assert shares.drop(leader).max() < 0.4 * shares[leader]
