import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import Tracks
from leaderdyn.following.likeness import alike_windows, smooth_paths
from leaderdyn.following.surrogates import Surrogates, _turned
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from tests import naive
from tests.groups import in_sessions, single_file


def alike(xy, window):
    paths = smooth_paths(Tracks.from_array(xy), Windows.of(window), Settings())
    own = np.where(paths.complete, np.arange(len(paths.complete))[:, None], -1)
    return alike_windows(paths, own, own, 0, Settings()) >= 0


@given(st.integers(0, 1000), st.sampled_from([7, 20, 33]), st.integers(2, 3))
def test_likeness_equals_the_naive_one(seed, window, dimensions):
    rng = np.random.default_rng(seed)
    xy = (rng.normal(0.7, 0.5, (1, 50, dimensions)) + rng.normal(0, 0.6, (5, 50, dimensions))).cumsum(axis=1)
    starts = naive.window_starts(50, window, Windows.of(window).shift)
    assert alike(xy, window).tolist() == [naive.alike_pairs(xy[:, start : start + window]) for start in starts]


def test_those_far_behind_or_on_another_path_are_not_alike():
    # Two walk nose to tail, a third passes 8 to the side, and a fourth comes 25 behind, all with a travel of 30.
    line = np.column_stack([np.arange(30.0), np.zeros(30)])
    xy = np.array([line, line - [1, 0], line - [2, 0], line - [3, 8], line - [25, 0]])
    assert alike(xy, 30)[0, :4].tolist() == [True, True, False, False]


def surrogates(tracks, **settings):
    windows, chosen = Windows.of(20), Settings.of(**settings)
    return Surrogates(tracks, windows, smooth_paths(tracks, windows, chosen), chosen, chosen.detector)


def test_a_surrogate_edge_is_the_naive_score_of_two_shifted_windows():
    xy = np.random.default_rng(0).normal(size=(2, 220, 2)).cumsum(axis=1)
    shifted = surrogates(Tracks.from_array(xy), move_alike=False, min_score=0.01)
    # Of 100 windows, two steps apart, the second individual shows the one 30 later.
    edges = shifted.network(np.arange(100), np.array([0, 0.3])[shifted.paths.rank])
    scores = [naive.score(xy[0, 2 * at :][:20], xy[1, 2 * ((at + 30) % 100) :][:20], 2) for at in range(100)]
    found = edges.edges(np.arange(100))
    assert found[:, 1, 0] - found[:, 0, 1] == pytest.approx(scores)


def test_shifts_that_agree_do_not_keep_a_real_tie():
    network = surrogates(Tracks.from_array(single_file([0, 2], 420))).network(np.arange(200), np.array([0.4, 0.4]))
    assert not network.edges(np.arange(200)).any()


def test_a_surrogate_stays_in_its_session_and_among_complete_windows():
    xy = single_file([0, 2], 400)
    xy[1, 50:90] = np.nan
    shifted = surrogates(in_sessions(xy, [0, 200]))
    rows = np.arange(180)
    turned = _turned(*shifted._rings, shifted.paths.complete, rows, np.tile([0.37, 0.81], (180, 1)))
    assert ((turned >= 0) == shifted.paths.complete).all()
    for individual, own in enumerate(turned.T):
        assert sorted(own[own >= 0]) == np.flatnonzero(shifted.paths.complete[:, individual]).tolist()
        assert ((own >= 90) == (rows >= 90))[own >= 0].all()
