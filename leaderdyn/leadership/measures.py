"""Measures of the network in each span: density, the factions' size ratios and PageRank."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.following.network import Network
from leaderdyn.leadership.factions import Factions
from leaderdyn.progress import Progress, silent
from leaderdyn.tracks.model import Tracks

DAMPING = 0.9


def pagerank(network: Network, progress: Progress = silent) -> NDArray[np.float64]:
    """(spans, individuals): weighted PageRank, which flows from followers to those they follow."""
    ranks = np.empty((len(network.spans), network.size))
    for block, edges in network.blocks():
        progress(block.start / len(network.spans), "Ranking the individuals")
        # Those who follow nobody pass their rank on evenly, which only scales the solution.
        flow = DAMPING * edges / np.maximum(edges.sum(axis=2, keepdims=True), 1e-12)
        solved = np.linalg.solve(np.eye(network.size) - flow.transpose(0, 2, 1), np.ones(network.size))
        ranks[block] = solved / solved.sum(axis=1, keepdims=True)
    return ranks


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
