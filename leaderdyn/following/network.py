"""The dynamic following network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.following.windows import Spans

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


def following_network(
    values: NDArray[np.float64], min_score: float, spans: Spans, window: NDArray[np.int64], present: NDArray[np.bool_]
) -> Network:
    """For each span, the graph of its `window`'s scores among those who are `present` (spans, individuals)."""
    return Network(spans, present.shape[1], lambda block: edges_of(values[window[block]], present[block], min_score))


@njit(nogil=True, cache=True)
def edges_of(values: NDArray[np.float64], present: NDArray[np.bool_], least: float) -> Edges:
    """An edge runs from follower to leader where their score reaches `least` (σ)."""
    spans, size = present.shape
    edges = np.zeros((spans, size, size))
    for span in range(spans):
        row = values[span]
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
