import numpy as np

from leaderdyn.following.network import edges_of


def test_a_score_equal_to_the_threshold_makes_an_edge_either_way():
    scores = np.array([[0.5, -0.5, 0.499]])
    edges = edges_of(scores, np.zeros(1, dtype=np.int64), np.ones((1, 3), dtype=bool), 0.5)
    assert edges[0].tolist() == [[0, 0, 0.5], [0.5, 0, 0], [0, 0, 0]]
