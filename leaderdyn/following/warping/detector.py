"""One follows another whose path it repeats a little later."""

from collections.abc import Iterator

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.following.detector import WindowDetector
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.following.warping.kernel import warp
from leaderdyn.following.warping.scores import score_pairs
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


class Warping(WindowDetector):
    shows = "whose path is retraced"
    uses = ("weights",)

    def scores(self, tracks: Tracks, windows: Windows, settings: Settings) -> Floats:
        return score_pairs(tracks, windows, settings.weights).values

    def shifted_scores(self, tracks: Tracks, windows: Windows, settings: Settings, who: Ints, starts: Ints) -> Floats:
        rows, scores = np.arange(len(who)), np.empty((len(who), 1))
        jobs = np.column_stack([who, starts, rows, np.zeros_like(rows)])
        warp(*kernel_inputs(tracks, settings.weights), jobs, 1, windows.length, windows.shift, windows.band, scores)
        return scores[:, 0]

    def matches(self, two: Tracks, windows: Windows, settings: Settings) -> Ints:
        positions, weights = kernel_inputs(two, settings.weights)
        return _path(positions[0], positions[1], weights, windows.band)

    def cells(self, windows: Windows) -> int:
        return windows.cells

    def methods(self, tracks: Tracks, windows: Windows, settings: Settings) -> Iterator[str]:
        window, shift, band = map(tracks.clock.both, (windows.length, windows.shift, windows.band))
        yield (
            f"Each pair of tracks was aligned by dynamic time warping in windows of {window}, shifted by {shift}, "
            f"within a band of {band} (Sakoe & Chiba 1978)."
        )
        if settings.weights:
            yield f"The dimensions were weighted {' : '.join(f'{weight:g}' for weight in settings.weights)}."
        yield (
            "One individual was taken to follow another where the mean sign of its lag along the warping path was at "
            f"least {settings.min_score:g}."
        )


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
