"""The scores of pairs in windows, and the network that they make."""

from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.following.likeness import Candidates
from leaderdyn.following.network import Edges, Network, Which, spanned
from leaderdyn.following.windows import Spans


@dataclass(frozen=True, eq=False)
class AllScores:
    pairs: Ints
    values: Floats
    """(windows, pairs)."""

    def edges(self, windows: Ints, least: float) -> Edges:
        """An edge runs from follower to leader where their score reaches `least` (σ)."""
        values = self.values[windows].ravel()
        cells = np.flatnonzero(abs(values) >= least)
        graph, pair = np.divmod(cells, len(self.pairs))
        return Edges.of_scores(len(windows), graph, self.pairs.take(pair, axis=0), values[cells])


@dataclass(frozen=True, eq=False)
class SomeScores:
    candidates: Candidates
    values: Floats

    def edges(self, windows: Ints, least: float) -> Edges:
        graph, at = spanned(self.candidates.bounds[windows], self.candidates.bounds[windows + 1])
        kept = np.flatnonzero(abs(self.values[at]) >= least)
        at = at[kept]
        return Edges.of_scores(len(windows), graph[kept], self.candidates.pairs.take(at, axis=0), self.values[at])


def following_network(
    scores: AllScores | SomeScores, min_score: float, spans: Spans, window: Ints, present: Flags
) -> Network:
    """For each span, the graph of its `window`'s scores among those who are `present` (spans, individuals)."""
    size = present.shape[1]

    def edges(at: Which) -> Edges:
        found, is_there = scores.edges(window[at], min_score), present[at].ravel()
        if is_there.all():
            return found
        follower, leader = found.nodes(size)
        return found.where(is_there[follower] & is_there[leader])

    return Network(spans, size, edges)
