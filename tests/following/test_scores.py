import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leaderdyn import InputError, Tracks, following_scores
from leaderdyn.following.warping.scores import score_pairs
from leaderdyn.following.windows import Windows
from tests import naive
from tests.groups import in_sessions, single_file


@settings(max_examples=150)
@given(st.data(), st.integers(2, 5), st.integers(2, 24), st.integers(0, 40), st.integers(1, 3), st.booleans())
def test_scores_equal_the_naive_ones_exactly(data, size, window, extra, dimensions, has_ties):
    rng = np.random.default_rng(data.draw(st.integers(0, 1000)))
    shape = (size, window + extra, dimensions)
    xy = rng.integers(0, 3, shape).astype(float) if has_ties else rng.normal(size=shape).cumsum(axis=1)
    xy[rng.random(shape[:2]) < data.draw(st.sampled_from([0, 0.02]))] = np.nan
    shift, band = data.draw(st.integers(1, window)), data.draw(st.integers(1, window - 1))
    weights = data.draw(st.none() | st.lists(st.sampled_from([0.5, 1, 3]), min_size=dimensions, max_size=dimensions))

    found = score_pairs(Tracks.from_array(xy), Windows(window, shift, band), weights)

    assert found.starts.tolist() == naive.window_starts(shape[1], window, shift)
    np.testing.assert_array_equal(found.values, naive.scores(xy, window, shift, band, weights))


def test_score_worked_by_hand():
    # From (3, 3) the path steps onto (2, 3), (1, 2) and (0, 1), where j is always ahead.
    ahead, behind = [[0], [1], [2], [3]], [[0], [0], [1], [2]]
    assert following_scores([ahead, behind], window=4).values.tolist() == [[1]]
    assert following_scores([behind, ahead], window=4).values.tolist() == [[-1]]


def test_resting_animals_have_no_lag():
    xy = np.array([[[0.0, 0.0]] * 50, [[3.0, 4.0]] * 50])
    assert not following_scores(xy, window=20).values.any()


def test_a_delay_beyond_the_band_still_counts():
    assert np.median(following_scores(single_file([0, 6]), window=30).values) > 0.9


def test_work_cut_into_many_stretches_equals_the_naive_scores():
    xy = np.random.default_rng(1).normal(size=(3, 700, 2)).cumsum(axis=1)
    xy[2, :400] = np.nan
    np.testing.assert_array_equal(following_scores(xy, window=8).values, naive.scores(xy, 8, 1, 1))


def test_threads_do_not_change_scores():
    xy = np.random.default_rng(2).normal(size=(40, 1500, 2)).cumsum(axis=1)
    one, three = (following_scores(xy, window=40, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(one.values, three.values)
    assert one.pairs.shape == (780, 2)
    assert (one.pairs[:, 0] < one.pairs[:, 1]).all()


def test_no_window_crosses_a_session():
    tracks = in_sessions(single_file([0, 1], steps=40), [0, 13, 18, 28])
    assert following_scores(tracks, window=10).starts.tolist() == [0, 1, 2, 18, 28, 29]


@pytest.mark.parametrize(("window", "tenth"), [(2, 1), (10, 1), (11, 2), (30, 3), (70, 7), (241, 25)])
def test_shift_and_band_are_a_tenth_rounded_up(window, tenth):
    assert Windows.of(window) == Windows(window, tenth, tenth)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"window": 201}, "shorter than the window"),
        ({"window": 1}, "at least 2"),
        ({"window": 20, "shift": 21}, "shift"),
        ({"window": 20, "band": 20}, "band"),
        ({"window": 20, "weights": [1, 1, 1]}, "3 weights for 2"),
        ({"window": 20, "threads": 0}, "threads"),
        ({"window": "3s"}, "frame rate"),
    ],
)
def test_impossible_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        following_scores(single_file([0, 1]), **arguments)
