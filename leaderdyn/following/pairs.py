"""One pair looked at closely: its score in every window, and the warping behind one score."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.following.blocks import kernel_inputs
from leaderdyn.following.likeness import alike_windows, sketch
from leaderdyn.following.scores import score_pairs
from leaderdyn.following.windows import Spans, Windows, window_spans
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Warping:
    """How the steps of two individuals are matched in one window."""

    start: int
    steps: NDArray[np.int64]
    """(matches, 2): a step of the first, and the step of the second that it is matched with."""
    score: float
    are_alike: bool
    """Whether they move alike and close together, or need not."""

    @property
    def delay(self) -> float:
        """The median number of steps by which the second comes after the first."""
        return float(np.median(np.diff(self.steps, axis=1)))


@dataclass(frozen=True, eq=False)
class Pair:
    """Two individuals of a group. Scores are above 0 where the second follows the first."""

    tracks: Tracks
    windows: Windows
    settings: Settings
    first: int
    second: int

    @cached_property
    def scores(self) -> NDArray[np.float64]:
        """For each window."""
        low, high = sorted([self.first, self.second])
        ids, positions = self.tracks.ids, self.tracks.positions
        two = replace(self.tracks, positions=positions[[low, high]], ids=(ids[low], ids[high]))
        # Ties in the warping are broken in the data's order, so that order is kept.
        values = score_pairs(two, self.windows, self.settings.weights, threads=1).values[:, 0]
        return values if self.first == low else -values

    @cached_property
    def spans(self) -> tuple[Spans, NDArray[np.int64]]:
        """The steps that the windows stand for, and the window of each span."""
        everything = np.ones(self.tracks.steps, dtype=bool)
        return window_spans(self.tracks, self.windows, everything, centred=self.settings.step("centred"))

    def warping(self, step: int) -> Warping | None:
        """For the window that stands for a step. None if there is none, or if either has a gap in it."""
        spans, window = self.spans
        span = int(spans.holding(np.array(step)))
        if span < 0 or step >= spans.ends[span] or np.isnan(self.scores[window[span]]):
            return None
        start = int(self.windows.starts(self.tracks)[window[span]])
        group = Tracks.from_array(self.tracks.positions[:, start : start + self.windows.length])
        positions, weights = kernel_inputs(group, self.settings.weights)
        low, high = sorted([self.first, self.second])
        path = _path(positions[low], positions[high], weights, self.windows.band)
        only_these = np.where(np.isin(np.arange(len(group.ids)), [low, high]), 0, -1)[None]
        alike = alike_windows(sketch(group, self.windows, self.settings), only_these, only_these, 0, self.settings)
        steps = start + (path if self.first == low else path[:, ::-1])
        return Warping(start, steps, float(self.scores[window[span]]), bool((alike >= 0).any()))


@njit(nogil=True, cache=True)
def _path(first: NDArray, second: NDArray, weights: NDArray, band: int) -> NDArray[np.int64]:
    """The cells that the kernel tallies, found by backtracking. Place p + 1 of row i is column i + p - band."""
    length = len(first)
    cost = np.full((length, 2 * band + 3), np.inf)
    for i in range(length):
        for j in range(max(0, i - band), min(length, i + band + 1)):
            place, total = j - i + band + 1, 0.0
            for axis in range(len(weights)):
                gap = first[i, axis] - second[j, axis]
                total += weights[axis] * (gap * gap)
            before = cost[i, place - 1] if j else 0.0
            if i:
                before = min(cost[i - 1, place], cost[i - 1, place + 1], cost[i, place - 1])
            cost[i, place] = before + np.sqrt(total)
    path = np.empty((2 * length, 2), np.int64)
    i, j, free = length - 1, length - 1, 2 * length
    while i and j:
        place = j - i + band + 1
        diagonal, up, left = cost[i - 1, place], cost[i - 1, place + 1], cost[i, place - 1]
        if left < min(diagonal, up):
            j -= 1
        else:
            i, j = i - 1, j - (diagonal <= up)
        free -= 1
        path[free] = i, j
    return path[free:]
