import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import Tracks, analyze, simulate_group
from leaderdyn.following.delay import Delay
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from tests.groups import single_file


def naive_score(first, second):
    """For a window of 20 steps, in which a heading is one step and the longest delay is 5."""
    a, b = (moves / np.linalg.norm(moves, axis=1)[:, None] for moves in (np.diff(xy, axis=0) for xy in (first, second)))
    agreement = {lag: max((x[:-lag] * y[lag:]).sum(axis=1).mean() for x, y in ((a, b), (b, a))) for lag in range(1, 7)}
    lag = max(agreement, key=agreement.get)
    if lag > 5 or agreement[lag] < 0.5:
        return 0
    a, b = np.diff(a, axis=0), np.diff(b, axis=0)
    leads = (a[:-lag] * b[lag:] - b[:-lag] * a[lag:]).sum(axis=1)
    return leads.sum() / abs(leads).sum()


@given(st.integers(0, 1000), st.integers(-7, 7))
def test_scores_are_the_naive_ones(seed, delay):
    xy = single_file([7, 7 + delay], 60, seed) + np.random.default_rng(seed).normal(0, 0.05, (2, 60, 2))
    tracks, windows = Tracks.from_array(xy), Windows.of(20, 10, None)
    expected = [naive_score(*xy[:, start : start + 20]) for start in windows.starts(tracks)]
    assert Delay().scores(tracks, windows, Settings())[:, 0] == pytest.approx(expected)


def test_who_turns_first_leads_wherever_it_is():
    xy = single_file([0, 3, 6], 1500) + np.array([-4, 0, 4])[:, None, None]
    result = analyze(Tracks.from_array(xy), network="delay")
    assert result.individuals["leading_share"].tolist() == [pytest.approx(1, abs=0.05), 0, 0]


def test_a_gap_has_no_score_and_a_straight_path_no_edge():
    xy = np.arange(60)[None, :, None] - np.array([0.0, 2])[:, None, None] + np.zeros(2)
    xy[0, 5] = np.nan
    scores = Delay().scores(Tracks.from_array(xy), Windows.of(20, 20, None), Settings())[:, 0]
    assert scores == pytest.approx([np.nan, 0], nan_ok=True)


@pytest.mark.parametrize("model", ["walkers", "resting", "schedule"])
def test_independent_movers_get_no_leader(model):
    result = analyze(simulate_group(model=model, individuals=12).tracks, network="delay", test_repeats=0)
    assert result.summary["share_with_leader"] == 0
