"""The dynamic following network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.following.scores import FollowingScores
from leaderdyn.following.windows import Spans, Windows, window_spans
from leaderdyn.tracks.model import Tracks

Edges = NDArray[np.float64]
"""(spans, followers, leaders): the weight of each edge, or 0 where there is none."""

_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """One directed graph for each span. They are made a block at a time, and never all held at once."""

    spans: Spans
    size: int
    edges: Callable[[slice], Edges]

    def blocks(self) -> Iterator[tuple[slice, Edges]]:
        """The spans in order, a block at a time, with their graphs."""
        length = max(1, _BLOCK_CELLS // self.size**2)
        for first in range(0, len(self.spans), length):
            block = slice(first, min(first + length, len(self.spans)))
            yield block, self.edges(block)


def following_network(tracks: Tracks, windows: Windows, scores: FollowingScores, min_score: float) -> Network:
    """An edge runs from follower to leader where their score reaches `min_score` (σ)."""
    spans, window = window_spans(tracks, windows)

    def edges(block: slice) -> Edges:
        present = np.ascontiguousarray(tracks.observed[:, spans.starts[block]].T)
        return _threshold(scores.values, window[block], present, min_score)

    return Network(spans, len(tracks.ids), edges)


@njit(nogil=True, cache=True)
def _threshold(
    values: NDArray[np.float64], window: NDArray[np.int64], present: NDArray[np.bool_], least: float
) -> Edges:
    spans, size = present.shape
    edges = np.zeros((spans, size, size))
    for span in range(spans):
        row = values[window[span]]
        pair = 0
        for i in range(size):
            for j in range(i + 1, size):
                if present[span, i] and present[span, j]:
                    if row[pair] >= least:
                        edges[span, j, i] = row[pair]
                    elif row[pair] <= -least:
                        edges[span, i, j] = -row[pair]
                pair += 1
    return edges
