"""The co-faction network, and the groups that graph methods find in it."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, islice

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.followership.supports import Matrix

MOST_CLIQUES = 1000
"""A network can have exponentially many maximal cliques, so the search stops past this many."""


def co_faction_network(co_faction: Matrix, min_support: float) -> nx.Graph:
    """An edge, weighted by its support, for each pair that reaches `min_support` (φ_CO)."""
    weights = np.where(co_faction >= min_support, co_faction, 0)
    np.fill_diagonal(weights, 0)
    return nx.from_numpy_array(weights)


def modularity(network: nx.Graph, labels: NDArray[np.int64]) -> float | None:
    """Weighted modularity (Q) of a division, or None if the network has no edge."""
    if not network.number_of_edges():
        return None
    groups = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
    return round(float(nx.community.modularity(network, groups)), 12) + 0.0


def communities(network: nx.Graph) -> NDArray[np.int64]:
    """Newman's greedy division, the paper's baseline to the clusters, numbered from 1 by first appearance."""
    labels = np.arange(len(network))
    if network.number_of_edges():
        for group in nx.community.greedy_modularity_communities(network, weight="weight"):
            labels[list(group)] = min(group)
    return pd.factorize(labels)[0] + 1


def clique_table(network: nx.Graph, ids: Sequence[str]) -> tuple[pd.DataFrame, bool]:
    """The maximal sets in which every pair is an edge, largest first, and whether these are all of them."""
    found = list(islice((sorted(clique) for clique in nx.find_cliques(network) if len(clique) > 1), MOST_CLIQUES + 1))
    cliques = sorted(found[:MOST_CLIQUES], key=lambda clique: (-len(clique), clique))
    numbers = np.repeat(np.arange(len(cliques)) + 1, [len(clique) for clique in cliques])
    members = pd.array([ids[member] for clique in cliques for member in clique], dtype="str")
    return pd.DataFrame({"clique": numbers, "id": members}), len(found) <= MOST_CLIQUES


def cluster_graph(co_faction: Matrix, labels: NDArray[np.int64]) -> pd.DataFrame:
    """The median co-faction support between each two clusters, and within each."""
    pairs = np.where(np.eye(len(labels), dtype=bool), np.nan, co_faction)
    rows = []
    for a, b in combinations_with_replacement(np.unique(labels), 2):
        values = pairs[np.ix_(labels == a, labels == b)]
        rows.append((a, b, np.nan if np.isnan(values).all() else np.nanmedian(values)))
    return pd.DataFrame(rows, columns=["a", "b", "support"])
