import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import Tracks
from leaderdyn.following.direction import direction_network
from tests import naive
from tests.groups import in_sessions, matrices


@given(st.integers(0, 1000), st.floats(5, 179), st.floats(0.5, 10))
def test_edges_equal_the_naive_ones(seed, angle, distance):
    xy = np.random.default_rng(seed).normal(size=(5, 8, 2)).cumsum(axis=1)
    xy[0, 3], xy[1, 5] = np.nan, xy[1, 4]
    edges = matrices(direction_network(Tracks.from_array(xy), angle, distance).edges(slice(None)), 5)
    for step, graph in enumerate(edges):
        assert set(map(tuple, np.argwhere(graph))) == naive.direction_edges(xy, step, angle, distance)


def test_a_jump_between_sessions_is_no_heading():
    # Both walk east, with the second in front, and start again far to the west.
    xy = np.array([[[x + ahead, 0] for x in (0, 1, -100, -99)] for ahead in (0, 1)])
    edges = matrices(direction_network(in_sessions(xy, [0, 2]), 10, None).edges(slice(None)), 2)
    assert edges.tolist() == [[[0, 1], [0, 0]]] * 4
