import numpy as np

from leaderdyn.following.scores import AllScores
from tests.groups import matrices


def test_a_score_equal_to_the_threshold_makes_an_edge_either_way():
    scores = np.array([[0.5, -0.5, 0.499]])
    edges = matrices(AllScores(np.array([[0, 1], [0, 2], [1, 2]]), scores).edges(np.array([0]), 0.5), 3)
    assert edges[0].tolist() == [[0, 0, 0.5], [0.5, 0, 0], [0, 0, 0]]
