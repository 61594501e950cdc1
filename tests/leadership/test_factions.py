import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn.following.network import Edges, Network
from leaderdyn.following.windows import Spans
from leaderdyn.leadership.factions import find_factions
from tests import naive
from tests.groups import drawn_network


def listed(factions, span):
    own = factions.span == span
    return {a: set(np.flatnonzero(b)) for a, b in zip(factions.leader[own], factions.members[own], strict=True)}


def test_factions_overlap_and_a_loner_is_no_leader():
    factions = find_factions(drawn_network(6, [[(2, 0), (2, 1), (3, 2), (4, 1)]]))
    assert listed(factions, 0) == {0: {0, 2, 3}, 1: {1, 2, 3, 4}}
    assert factions.edges.tolist() == [2, 3]
    assert factions.density.tolist() == [4 / 15]
    # The factions hold 3 and 6 pairs, of which one is in both.
    assert factions.coordination.tolist() == [4 / 8]


def test_a_cycle_has_no_leader():
    assert listed(find_factions(drawn_network(3, [[(0, 1), (1, 2), (2, 0)]])), 0) == {}


@given(st.integers(0, 1000), st.integers(2, 9), st.floats(0, 0.4))
def test_factions_equal_the_naive_ones(seed, size, density):
    rng = np.random.default_rng(seed)
    edges = rng.uniform(0.5, 1, (5, size, size)) * (rng.random((5, size, size)) < density) * (1 - np.eye(size))
    factions = find_factions(
        Network(Spans(np.arange(5), np.arange(1, 6)), size, lambda block: Edges.of_matrices(edges[block]))
    )
    for span, graph in enumerate(map(nx.DiGraph, edges)):
        assert listed(factions, span) == naive.factions(graph)
        assert factions.coordination[span] == pytest.approx(naive.coordination(graph))
        inside = [graph.subgraph(members).size() for members in listed(factions, span).values()]
        assert factions.edges[factions.span == span].tolist() == inside


def test_a_network_too_large_for_one_block_keeps_its_spans():
    factions = find_factions(drawn_network(2000, [[(0, leader)] for leader in range(1, 8)]))
    assert [listed(factions, span) for span in range(7)] == [{leader: {0, leader}} for leader in range(1, 8)]
