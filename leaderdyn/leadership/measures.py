"""Measures of the network in each span: density, the factions' size ratios and PageRank."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from leaderdyn.core.progress import phase
from leaderdyn.following.network import Edges, Network, Which
from leaderdyn.leadership.factions import Factions
from leaderdyn.tracks.model import Tracks

DAMPING = 0.9


@phase("Ranking the individuals")
def pagerank(network: Network) -> NDArray[np.float64]:
    """(spans, individuals): weighted PageRank, which flows from followers to those they follow."""
    ranks = np.full((len(network.spans), network.size), 1 / network.size)

    def rank(at: Which, edges: Edges) -> None:
        solved = _solve(edges, network.size)
        ranks[at] = solved / solved.sum(axis=1, keepdims=True)

    network.each(rank)
    return ranks


def _solve(edges: Edges, size: int) -> NDArray[np.float64]:
    """r = 1 + DAMPING × (what flows in). Those who follow nobody pass their rank on evenly, which only scales r.

    Each connected part is a system of its own, and those of one size are solved together.
    """
    count, (follower, leader) = edges.graphs * size, edges.nodes(size)
    flow = DAMPING * edges.weight / np.bincount(follower, edges.weight)[follower]
    part = connected_components(coo_array((flow, (follower, leader)), (count, count)), directed=False)[1]
    sizes = np.bincount(part)[part]
    solved, place = np.ones(count), np.empty(count, np.int64)
    for width in np.unique(sizes[sizes > 1]).tolist():
        nodes, own = np.flatnonzero(sizes == width), np.flatnonzero(sizes[follower] == width)
        nodes = nodes[np.argsort(part[nodes], kind="stable")]
        place[nodes] = np.arange(len(nodes))
        systems = np.tile(np.eye(width), (len(nodes) // width, 1))
        systems[place[leader[own]], place[follower[own]] % width] = -flow[own]
        solved[nodes] = np.linalg.solve(systems.reshape(-1, width, width), np.ones(width)).ravel()
    return solved.reshape(-1, size)


def measure_tables(factions: Factions, ranks: NDArray[np.float64], tracks: Tracks) -> dict[str, pd.DataFrame]:
    """The `density`, `faction_sizes` and `pagerank` tables."""
    spans, size = factions.spans, len(tracks.ids)
    ids = pd.array(tracks.ids, dtype="str")
    span, who = np.nonzero(tracks.observed[:, spans.starts].T)
    return {
        "density": pd.DataFrame(
            {
                **tracks.clock.periods(spans.starts, spans.ends),
                "density": factions.density,
                "coordination": factions.coordination,
                "factions": np.diff(factions.bounds),
            }
        ),
        "faction_sizes": pd.DataFrame(
            {
                "start_step": spans.starts[factions.span],
                "end_step": spans.ends[factions.span],
                "leader": ids.take(factions.leader),
                "members": factions.members.sum(axis=1),
                "size_ratio": factions.edges / (size * (size - 1) / 2),
            }
        ),
        "pagerank": pd.DataFrame(
            {
                "start_step": spans.starts[span],
                "end_step": spans.ends[span],
                "id": ids.take(who),
                "pagerank": ranks[span, who],
            }
        ),
    }


def mean_ranks(
    factions: Factions, ranks: NDArray[np.float64], observed: NDArray[np.bool_], counted: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Each individual's PageRank, averaged over the counted steps at which it was observed."""
    steps = np.column_stack([factions.spans.counts(seen & counted) for seen in observed])
    return (ranks * steps).sum(axis=0) / np.where(steps.any(axis=0), steps.sum(axis=0), np.nan)
