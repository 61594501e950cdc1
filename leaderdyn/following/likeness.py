"""Whether two individuals move alike and together in a window: what an edge needs beside its score."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.following.blocks import kernel_inputs
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_PARTS = 10
MAX_LAG = 0.6
"""A follower is at most this share of a window's travel away. Any farther, and it has not retraced the other's path."""
MAX_SIDE_SPACINGS = 3.0
MAX_SIDE_TRAVEL = 0.1
"""It is off to the side by at most the larger of these, in the group's spacing and in a window's travel."""


@dataclass(frozen=True, eq=False)
class Sketches:
    """Each individual's path in each window, smoothed to a few points."""

    points: Floats
    """(windows, individuals, parts, dimensions): the mean position in each tenth of the window."""
    complete: NDArray[np.bool_]
    travel: Floats
    """(windows, individuals): the length of the path."""
    spacing: Floats
    """For each window: the median distance to the nearest neighbour."""


def sketch(tracks: Tracks, windows: Windows, settings: Settings) -> Sketches:
    positions, weights = kernel_inputs(tracks, settings.weights)
    parts = min(_PARTS, windows.length)
    bounds = windows.starts(tracks)[:, None] + np.arange(parts + 1) * windows.length // parts
    points = _means(positions, bounds) * np.sqrt(weights)
    travel = np.linalg.norm(np.diff(points, axis=2), axis=3).sum(axis=2) * parts / (parts - 1)
    complete = windows.complete(tracks)
    return Sketches(points, complete, travel, _spacing(points, complete))


def alike_windows(sketches: Sketches, own: Ints, spare: Ints, apart: int, settings: Settings) -> NDArray[np.int32]:
    """(rows, pairs): the window of each pair's second individual, or -1 if the two cannot have an edge.

    In a row, each individual shows its window in `own`, or is absent if that is -1. Where a pair's two windows are
    less than `apart` apart, the second shows its window in `spare` instead, if that is farther.
    """
    least = settings.min_likeness if settings.step("move_alike") else -np.inf
    return _alike_windows(sketches.points, sketches.travel, sketches.spacing, own, spare, apart, least)


@njit(nogil=True, cache=True)
def _means(positions: Floats, bounds: Ints) -> Floats:
    size, _, dimensions = positions.shape
    means = np.zeros((len(bounds), size, bounds.shape[1] - 1, dimensions))
    for individual in range(size):
        for window in range(len(bounds)):
            for part in range(bounds.shape[1] - 1):
                start, end = bounds[window, part], bounds[window, part + 1]
                for axis in range(dimensions):
                    # Summed as offsets, so that an animal at rest stays exactly still.
                    first, total = positions[individual, start, axis], 0.0
                    for step in range(start, end):
                        total += positions[individual, step, axis] - first
                    means[window, individual, part, axis] = first + total / (end - start)
    return means


@njit(nogil=True, cache=True)
def _spacing(points: Floats, complete: NDArray[np.bool_]) -> Floats:
    spacing = np.zeros(len(points))
    for window in range(len(points)):
        present = np.flatnonzero(complete[window])
        nearest = np.full(len(present), np.inf)
        for a in range(len(present)):
            for b in range(a):
                gap = middle_distance(points, window, present[a], window, present[b])
                nearest[a], nearest[b] = min(nearest[a], gap), min(nearest[b], gap)
        if len(present) > 1:
            spacing[window] = np.median(nearest)
    return spacing


@njit(nogil=True, cache=True, inline="always")
def middle_distance(points: Floats, first_window: int, first: int, second_window: int, second: int) -> float:
    """How far apart two are in the middle of their windows."""
    middle, total = points.shape[2] // 2, 0.0
    for axis in range(points.shape[3]):
        total += (points[first_window, first, middle, axis] - points[second_window, second, middle, axis]) ** 2
    return np.sqrt(total)


@njit(nogil=True, cache=True)
def _alike_windows(
    points: Floats, travel: Floats, spacing: Floats, own: Ints, spare: Ints, apart: int, least: float
) -> NDArray[np.int32]:
    rows, size = own.shape
    found = np.full((rows, size * (size - 1) // 2), -1, np.int32)
    for row in range(rows):
        pair = -1
        for i in range(size):
            for j in range(i + 1, size):
                pair += 1
                a, b = own[row, i], own[row, j]
                if a < 0 or b < 0:
                    continue
                if abs(a - b) < min(apart, abs(a - spare[row, j])):
                    b = spare[row, j]
                reach = min(travel[a, i], travel[b, j])
                if least == -np.inf or (
                    middle_distance(points, a, i, b, j) < MAX_LAG * reach
                    and _are_alike(points[a, i], points[b, j], reach, (spacing[a] + spacing[b]) / 2, least)
                ):
                    found[row, pair] = b
    return found


@njit(nogil=True, cache=True, inline="always")
def _are_alike(first: Floats, second: Floats, reach: float, spacing: float, least: float) -> bool:
    """The cosine between the two series of velocities, and the mean offset across their joint heading."""
    product = first_square = second_square = side = 0.0
    for part in range(len(first) - 1):
        gap_square = heading_square = along = 0.0
        for axis in range(first.shape[1]):
            one, other = first[part + 1, axis] - first[part, axis], second[part + 1, axis] - second[part, axis]
            gap = first[part, axis] - second[part, axis] + (one - other) / 2
            product += one * other
            first_square += one * one
            second_square += other * other
            gap_square += gap * gap
            heading_square += (one + other) ** 2
            along += gap * (one + other)
        if heading_square > 0:
            side += np.sqrt(max(0.0, gap_square - along * along / heading_square))
    widest = max(MAX_SIDE_SPACINGS * spacing, MAX_SIDE_TRAVEL * reach)
    return product >= least * np.sqrt(first_square * second_square) and side / (len(first) - 1) <= widest
