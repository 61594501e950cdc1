import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import Tracks
from leaderdyn.following.network import Edges, Network
from leaderdyn.following.windows import Spans
from leaderdyn.leadership.factions import find_factions
from leaderdyn.leadership.measures import mean_ranks, measure_tables, pagerank
from tests.groups import drawn_network


@given(st.integers(0, 1000), st.floats(0, 0.6))
def test_pagerank_equals_that_of_networkx(seed, density):
    rng = np.random.default_rng(seed)
    edges = rng.uniform(0.5, 1, (3, 7, 7)) * (rng.random((3, 7, 7)) < density) * (1 - np.eye(7))
    ranks = pagerank(Network(Spans.single(3), 7, lambda block: Edges.of_matrices(edges[block])))
    expected = [list(nx.pagerank(nx.DiGraph(one), alpha=0.9, tol=1e-12, max_iter=1000).values()) for one in edges]
    np.testing.assert_allclose(ranks, expected, atol=1e-9)


def test_measures_worked_by_hand():
    network = drawn_network(4, [[(1, 0), (2, 0), (2, 1)], []], [1, 3])
    factions, tracks = find_factions(network), Tracks.from_array(np.zeros((4, 4, 2)))
    tables = measure_tables(factions, pagerank(network), tracks)
    assert tables["density"][["density", "factions"]].to_numpy().tolist() == [[0.5, 1], [0, 0]]
    assert tables["faction_sizes"].to_numpy().tolist() == [[0, 1, "1", 3, 0.5]]
    ranks = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0]])
    assert mean_ranks(factions, ranks, tracks.observed, np.ones(4, bool)).tolist() == [0.25, 0.75, 0, 0]
