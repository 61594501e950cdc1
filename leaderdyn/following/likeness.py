"""Whether two individuals move alike and together in a window: what an edge needs beside its score."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.progress import phase, report
from leaderdyn.core.threads import for_each, in_threads, slices
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

_PARTS = 10
_BATCH = 20_000
MAX_LAG = 0.6
"""A follower is at most this share of a window's travel away. Any farther, and it has not retraced the other's path."""
MAX_SIDE_SPACINGS = 3.0
MAX_SIDE_TRAVEL = 0.1
"""It is off to the side by at most the larger of these, in the group's spacing and in a window's travel."""


@dataclass(frozen=True, eq=False)
class SmoothedPaths:
    """Each individual's path in each window, smoothed to a few points."""

    points: Floats
    """(windows, individuals, parts, dimensions): the mean position in each tenth of the window."""
    complete: NDArray[np.bool_]
    travel: Floats
    """(windows, individuals): the length of the path."""
    spacing: Floats
    """For each window: the median distance to the nearest neighbour."""
    rank: Ints
    """The individuals ranked by their whole travel. Chance is dealt out by this, and so not by their order or ids."""


def smooth_paths(tracks: Tracks, windows: Windows, settings: Settings) -> SmoothedPaths:
    positions, weights = kernel_inputs(tracks, settings.weights)
    parts, starts, complete = min(_PARTS, windows.length), windows.starts(tracks), windows.complete(tracks)
    offsets = np.arange(parts + 1) * windows.length // parts
    points, travel, spacing = (
        np.empty((*complete.shape, parts, len(weights))),
        np.empty(complete.shape),
        np.empty(len(starts)),
    )

    def fill(batch: slice) -> None:
        _trace(positions, np.sqrt(weights), starts[batch], offsets, points[batch], travel[batch])
        spacing[batch] = _spacing(points[batch], complete[batch])

    for_each(fill, slices(len(starts), _BATCH // len(tracks.ids) + 1))
    rank = np.argsort(np.argsort(np.nansum(travel, axis=0).astype(np.float32), kind="stable"))
    return SmoothedPaths(points, complete, travel, spacing, rank)


def alike_windows(paths: SmoothedPaths, own: Ints, spare: Ints, apart: int, settings: Settings) -> NDArray[np.int8]:
    """(rows, pairs): -1 if the two cannot have an edge; or else 0, or 1 or 2 if the first or second shows its spare.

    In a row, each individual shows its window in `own`, or is absent if that is -1. Where a pair's two windows are
    less than `apart` apart, the higher in `rank` shows its window in `spare` instead, if that is farther.
    """
    least = settings.min_likeness if settings.step("move_alike") else -np.inf
    return _alike_windows(paths.points, paths.travel, paths.spacing, paths.rank, own, spare, apart, least)


@phase("Finding who moves alike")
def drop_unlike(values: Floats, paths: SmoothedPaths, settings: Settings) -> None:
    """Set the (windows, pairs) scores to 0 wherever the two cannot have an edge."""

    def drop(batch: slice) -> int:
        own = np.where(paths.complete[batch], np.arange(batch.start, batch.stop)[:, None], -1)
        np.putmask(values[batch], alike_windows(paths, own, own, 0, settings) < 0, 0)
        return batch.stop

    for done in in_threads(drop, slices(len(values), 10 * _BATCH // values.shape[1] + 1)):
        report(done / len(values))


@njit(nogil=True, cache=True)
def _trace(positions: Floats, scales: Floats, starts: Ints, offsets: Ints, points: Floats, travel: Floats) -> None:
    size, _, dimensions = positions.shape
    parts = len(offsets) - 1
    for window in range(len(starts)):
        # With the usual shift, all parts but the last are those of the window before.
        repeats = window > 0 and offsets[1] * parts == offsets[-1] and starts[window] - starts[window - 1] == offsets[1]
        for individual in range(size):
            length = 0.0
            for part in range(parts):
                start, end, square = starts[window] + offsets[part], starts[window] + offsets[part + 1], 0.0
                for axis in range(dimensions):
                    if repeats and part < parts - 1:
                        mean = points[window - 1, individual, part + 1, axis]
                    else:
                        # Summed as offsets, so that an animal at rest stays exactly still.
                        first, total = positions[individual, start, axis], 0.0
                        for step in range(start, end):
                            total += positions[individual, step, axis] - first
                        mean = (first + total / (end - start)) * scales[axis]
                    points[window, individual, part, axis] = mean
                    if part:
                        square += (mean - points[window, individual, part - 1, axis]) ** 2
                length += np.sqrt(square)
            travel[window, individual] = length * parts / (parts - 1)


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
    points: Floats, travel: Floats, spacing: Floats, rank: Ints, own: Ints, spare: Ints, apart: int, least: float
) -> NDArray[np.int8]:
    rows, size = own.shape
    found = np.full((rows, size * (size - 1) // 2), -1, np.int8)
    middle, dimensions = points.shape[2] // 2, points.shape[3]
    # Most pairs are far apart, and a copy of the row's places and reaches shows that without a trip to memory.
    places, reaches = np.zeros((size, 2)), np.zeros(size)
    for row in range(rows):
        for i in range(size):
            if own[row, i] >= 0:
                reaches[i] = travel[own[row, i], i]
                for axis in range(min(2, dimensions)):
                    places[i, axis] = points[own[row, i], i, middle, axis]
        pair = -1
        for i in range(size):
            for j in range(i + 1, size):
                pair += 1
                a, b = own[row, i], own[row, j]
                if a < 0 or b < 0:
                    continue
                spared = 0
                if rank[j] > rank[i] and abs(a - b) < min(apart, abs(a - spare[row, j])):
                    b, spared = spare[row, j], 2
                elif rank[j] < rank[i] and abs(a - b) < min(apart, abs(b - spare[row, i])):
                    a, spared = spare[row, i], 1
                elif least > -np.inf and max(
                    abs(places[i, 0] - places[j, 0]), abs(places[i, 1] - places[j, 1])
                ) > MAX_LAG * min(reaches[i], reaches[j]):
                    continue
                reach = min(travel[a, i], travel[b, j])
                if least == -np.inf or (
                    middle_distance(points, a, i, b, j) < MAX_LAG * reach
                    and _are_alike(points[a, i], points[b, j], reach, (spacing[a] + spacing[b]) / 2, least)
                ):
                    found[row, pair] = spared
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
