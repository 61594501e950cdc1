"""Measures of the network in each span: density, the factions' size ratios and PageRank."""

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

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
        solved = _solve(edges)
        ranks[at] = solved / solved.sum(axis=1, keepdims=True)

    network.each(rank)
    return ranks


@njit(nogil=True, cache=True)
def _solve(edges: Edges) -> NDArray[np.float64]:
    """r = 1 + DAMPING × (what flows in). Those who follow nobody pass their rank on evenly, which only scales r.

    The matrix is diagonally dominant, so elimination needs no pivots. Those who are followed least go first, which
    in a hierarchy leaves next to nothing to eliminate.
    """
    spans, size, _ = edges.shape
    solved, system, sums = np.empty((spans, size)), np.empty((size, size)), np.empty(size)
    for span in range(spans):
        followers = np.zeros(size)
        for i in range(size):
            for j in range(size):
                followers[j] += edges[span, i, j] > 0
        order = np.argsort(followers, kind="mergesort")
        for j in range(size):
            row = edges[span, order[j]]
            share = DAMPING / max(row.sum(), 1e-12)
            for i in range(size):
                system[j, i] = (i == j) - share * row[order[i]]
        # `system` is the transpose, so that each step works along its rows.
        sums[:] = 1
        for pivot in range(size):
            own = system[pivot, pivot + 1 :]
            own /= system[pivot, pivot]
            for j in range(pivot + 1, size):
                factor, rest = system[j, pivot], system[j, pivot + 1 :]
                if factor != 0:
                    for i in range(len(own)):
                        rest[i] -= factor * own[i]
            for i in range(len(own)):
                sums[pivot + 1 + i] -= sums[pivot] * own[i]
        for j in range(size - 1, -1, -1):
            value = solved[span, order[j]] = sums[j] / system[j, j]
            for i in range(j):
                sums[i] -= value * system[j, i]
    return solved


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
