import numpy as np

from leaderdyn.followership.supports import supports
from leaderdyn.leadership.factions import find_factions
from tests.groups import drawn_network


def test_supports_worked_by_hand():
    # For 2 steps 1 and 2 follow 0. For 3 steps 2 follows 0 and 1, and 3 follows 2. For 5 steps nobody follows.
    factions = find_factions(drawn_network(4, [[(1, 0), (2, 0)], [(2, 0), (2, 1), (3, 2)], []], [2, 3, 5]))
    observed = np.ones((4, 10), dtype=bool)
    observed[3, 6:] = False

    together, under = supports(factions, observed, np.ones(10, dtype=bool))

    np.testing.assert_allclose(together, [[0.5, 0.2, 0.5, 0.5], [0.2, 0.5, 0.5, 0.5], [0.5] * 4, [0.5] * 4])
    np.testing.assert_allclose(under, [[0.5, 0, 0, 0], [0.2, 0.3, 0, 0], [0.5, 0.3, 0, 0], [0.5, 0.5, 0, 0]])


def test_a_pair_never_seen_together_has_no_support_rather_than_zero():
    factions = find_factions(drawn_network(3, [[(1, 0)], [(2, 0)]]))
    together, _ = supports(factions, np.array([[1, 1], [1, 0], [0, 1]], dtype=bool), np.ones(2, dtype=bool))
    assert np.isnan(together[1, 2])
    assert together[0, 1] == 1
