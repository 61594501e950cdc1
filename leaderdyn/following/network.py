"""The dynamic following network."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.progress import report
from leaderdyn.core.threads import in_threads, slices
from leaderdyn.following.windows import Spans

Edges = NDArray[np.float64]
"""(spans, followers, leaders): the weight of each edge, or 0 where there is none."""

Which = NDArray[np.int64]
"""Some spans, in order."""
Outcome = TypeVar("Outcome")

_BATCH_CELLS = 250_000
_SIGHTED_CELLS, _SIGHTED_STEPS = 2_000_000, (48, 2000)


@dataclass(frozen=True, eq=False)
class Network:
    """One directed graph for each span. They are made a batch at a time, and never all held at once."""

    spans: Spans
    size: int
    edges: Callable[[Which], Edges]
    linked: Which | None = None
    """If given, no other span has an edge."""

    def each(self, work: Callable[[Which, Edges], Outcome]) -> list[Outcome]:
        """What `work` makes of the spans that may have edges, batch by batch. There is always at least one batch."""
        linked = np.arange(len(self.spans)) if self.linked is None else self.linked
        batches = [linked[batch] for batch in slices(len(linked), max(1, _BATCH_CELLS // self.size**2))] or [linked]
        outcomes = []
        for outcome in in_threads(lambda at: work(at, self.edges(at)), batches):
            outcomes.append(outcome)
            report(len(outcomes) / len(batches))
        return outcomes


@dataclass(frozen=True, eq=False)
class Sightings:
    """Who follows whom directly, at some evenly spaced steps."""

    step: Which
    follower: Which
    leader: Which
    stride: float

    def where(self, kept: NDArray[np.bool_]) -> "Sightings":
        return Sightings(self.step[kept], self.follower[kept], self.leader[kept], self.stride)


def sampled(steps: Which, size: int, stride: int = 1) -> tuple[Which, int]:
    """As many of the steps as the sightings of so many individuals can afford, and how far apart they are."""
    stride = max(stride, -(-len(steps) // int(np.clip(_SIGHTED_CELLS // size**2, *_SIGHTED_STEPS))))
    return steps[::stride], stride


def sightings_of(network: Network, steps: int, shift: int) -> Sightings:
    """The edges in a recording of so many steps, whose network changes every `shift`."""
    moments, stride = sampled(np.flatnonzero(network.spans.covered(steps)), network.size, shift)
    found = []
    for batch in slices(len(moments), max(1, _BATCH_CELLS // network.size**2)):
        at, follower, leader = np.nonzero(network.edges(network.spans.holding(moments[batch])))
        found.append([moments[batch][at], follower, leader])
    step, follower, leader = np.concatenate(found, axis=1)
    return Sightings(step, follower, leader, stride)


def following_network(
    values: NDArray[np.float64], min_score: float, spans: Spans, window: NDArray[np.int64], present: NDArray[np.bool_]
) -> Network:
    """For each span, the graph of its `window`'s scores among those who are `present` (spans, individuals)."""
    size = present.shape[1]
    return Network(spans, size, lambda at: edges_of(values, window[at], present[at], min_score))


@njit(nogil=True, cache=True)
def edges_of(values: NDArray[np.float64], window: Which, present: NDArray[np.bool_], least: float) -> Edges:
    """An edge runs from follower to leader where their score reaches `least` (σ)."""
    spans, size = present.shape
    edges = np.zeros((spans, size, size))
    for span in range(spans):
        row = values[window[span]]
        pair = 0
        for i in range(size):
            for j in range(i + 1, size):
                score = row[pair] if present[span, i] & present[span, j] else 0.0
                edges[span, j, i] = score if score >= least else 0.0
                edges[span, i, j] = -score if score <= -least else 0.0
                pair += 1
    return edges
