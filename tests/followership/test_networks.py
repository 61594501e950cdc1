import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn.followership import networks

# Two triangles, with one link between c and d.
MATRIX = np.kron(np.eye(2), np.ones((3, 3))) * 0.95 + 0.05
MATRIX[2, 3] = MATRIX[3, 2] = 0.5
LABELS = np.array([1, 1, 1, 2, 2, 2])


def test_the_network_and_its_groups_worked_by_hand():
    network = networks.co_faction_network(MATRIX, 0.5)
    assert np.count_nonzero(np.triu(network)) == 7
    # Of a weight of 6.5, 6 lies inside, and each side holds half of all ends.
    assert networks.modularity(network, LABELS) == pytest.approx(6 / 6.5 - 0.5)
    assert networks.modularity(network, np.ones(6)) == 0
    assert networks.communities(network).tolist() == LABELS.tolist()
    cliques, is_whole = networks.clique_table(network, "abcdef")
    assert cliques.groupby("clique")["id"].sum().tolist() == ["abc", "def", "cd"]
    assert is_whole


def test_the_cluster_graph_has_medians_without_the_diagonal():
    table = networks.cluster_graph(MATRIX - np.eye(6), np.array([1, 1, 2, 3, 3, 3]))
    np.testing.assert_allclose(table["support"], [1, 1, 0.05, np.nan, 0.05, 1])


def test_a_network_without_edges_has_no_modularity_and_no_clique():
    network = networks.co_faction_network(np.full((3, 3), np.nan), 0.1)
    assert networks.modularity(network, np.ones(3)) is None
    assert networks.communities(network).tolist() == [1, 2, 3]
    assert networks.clique_table(network, "abc")[0].empty


def test_the_search_for_cliques_stops_and_says_so():
    cliques, is_whole = networks.clique_table(
        nx.to_numpy_array(nx.complete_multipartite_graph(*[3] * 20)), list(map(str, range(60)))
    )
    assert (cliques["clique"].max(), is_whole) == (networks.MOST_CLIQUES, False)


@given(st.integers(0, 1000), st.integers(3, 25), st.sampled_from([2, 4, 1000]))
def test_communities_and_modularity_are_those_of_networkx_ties_included(seed, size, levels):
    weights = np.triu(np.random.default_rng(seed).integers(levels + 1, size=(size, size)) / levels, 1)
    weights[0, 1] = 1
    network = networks.co_faction_network(weights + weights.T, 0.6)
    graph, labels = nx.from_numpy_array(network), networks.communities(network)
    expected = nx.community.greedy_modularity_communities(graph, weight="weight")
    assert {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels} == set(expected)
    assert networks.modularity(network, labels) == pytest.approx(nx.community.modularity(graph, expected))
