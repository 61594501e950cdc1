"""The co-faction network, and the groups that graph methods find in it."""

from collections.abc import Sequence
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.followership.supports import Matrix

MOST_CLIQUES = 1000
"""A network can have exponentially many maximal cliques, so the search stops past this many."""


def co_faction_network(co_faction: Matrix, min_support: float) -> Matrix:
    """An edge, weighted by its support, for each pair that reaches `min_support` (φ_CO)."""
    weights = np.where(co_faction >= min_support, co_faction, 0)
    np.fill_diagonal(weights, 0)
    return weights


def modularity(network: Matrix, labels: NDArray[np.int64]) -> float | None:
    """Weighted modularity (Q) of a division, or None if the network has no edge."""
    if not network.any():
        return None
    shares = network.sum(axis=1) / network.sum()
    excess = network / network.sum() - np.outer(shares, shares)
    return round(float(excess[labels[:, None] == labels].sum()), 12) + 0.0


def communities(network: Matrix) -> NDArray[np.int64]:
    """Newman's greedy division, the paper's baseline to the clusters, numbered from 1 by first appearance.

    Ties fall as in networkx, whose heaps take a hundred times as long on a dense network.
    """
    labels, degrees = np.arange(len(network)), network.cumsum(axis=0)[-1]
    if not network.any():
        return labels + 1
    unit = 2 / sum(degrees.tolist())
    shares = degrees * unit * 0.5
    gains = np.where(network > 0, unit * network - 2 * np.outer(shares, shares), -np.inf)
    while gains.flat[best := gains.argmax()] >= 0:
        gone, kept = divmod(best, len(gains))
        # Without an edge, a merger only has its cost.
        both = [np.where(gains[one] > -np.inf, gains[one], -2 * shares[one] * shares) for one in (gone, kept)]
        gains[kept] = gains[:, kept] = np.where(gains[[gone, kept]].max(axis=0) > -np.inf, np.add(*both), -np.inf)
        gains[gone] = gains[:, gone] = gains[kept, kept] = -np.inf
        shares[kept] += shares[gone]
        labels[labels == gone] = kept
    return pd.factorize(labels)[0] + 1


def clique_table(network: Matrix, ids: Sequence[str]) -> tuple[pd.DataFrame, bool]:
    """The maximal sets in which every pair is an edge, largest first, and whether these are all of them."""
    graph = nx.empty_graph(len(network))
    graph.add_edges_from(np.argwhere(np.triu(network)).tolist())
    found = list(islice((sorted(clique) for clique in nx.find_cliques(graph) if len(clique) > 1), MOST_CLIQUES + 1))
    cliques = sorted(found[:MOST_CLIQUES], key=lambda clique: (-len(clique), clique))
    numbers = np.repeat(np.arange(len(cliques)) + 1, [len(clique) for clique in cliques])
    members = pd.array([ids[member] for clique in cliques for member in clique], dtype="str")
    return pd.DataFrame({"clique": numbers, "id": members}), len(found) <= MOST_CLIQUES


def cluster_graph(co_faction: Matrix, labels: NDArray[np.int64]) -> pd.DataFrame:
    """The median co-faction support between each two clusters, and within each."""
    names, code = np.unique(labels, return_inverse=True)
    pairs = np.where(np.eye(len(labels), dtype=bool), np.nan, co_faction)
    cells = np.flatnonzero(code[:, None] <= code)
    medians = pd.Series(pairs.ravel()[cells]).groupby((code[:, None] * len(names) + code).ravel()[cells]).median()
    a, b = np.divmod(medians.index.to_numpy(), len(names))
    return pd.DataFrame({"a": names[a], "b": names[b], "support": medians.to_numpy()})
