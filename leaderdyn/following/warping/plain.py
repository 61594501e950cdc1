"""Warping one pair at a time, with nothing but what numba documents."""

import numpy as np

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.compiling import compiled


def warp(
    positions: Floats, weights: Floats, jobs: Ints, count: int, window: int, shift: int, band: int, scores: Floats
) -> None:
    """As `kernel.warp`."""
    for one, other, start, their_start, row, column in jobs.tolist():
        for index in range(count):
            first, second = positions[one, start + index * shift :], positions[other, their_start + index * shift :]
            lags = np.diff(warping_path(first[:window], second[:window], weights, band))
            scores[row + index, column] = np.sign(lags).mean()


def warping_path(first: Floats, second: Floats, weights: Floats, band: int) -> Ints:
    """The cells that the kernel tallies, found by backtracking."""
    cost, path = np.full((len(first), 2 * band + 3), np.inf), np.empty((2 * len(first), 2), np.int64)
    return path[_backtrack(first, second, weights, band, cost, path) :]


@compiled
def _backtrack(first: Floats, second: Floats, weights: Floats, band: int, cost: Floats, path: Ints) -> int:
    """It fills the path from its end, and gives its start. Place p + 1 of row i is column i + p - band."""
    length = len(first)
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
    i, j, free = length - 1, length - 1, 2 * length
    while i and j:
        place = j - i + band + 1
        diagonal, up, left = cost[i - 1, place], cost[i - 1, place + 1], cost[i, place - 1]
        if left < min(diagonal, up):
            j -= 1
        else:
            i, j = i - 1, j - (diagonal <= up)
        free -= 1
        path[free, 0], path[free, 1] = i, j
    return free
