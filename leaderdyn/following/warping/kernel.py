"""Dynamic time warping of many pairs over many overlapping windows.

Three things make it fast, and none changes a result:

- There is no backtracking. Each cell carries the tally of its best path beside its cost.
- Each vector lane holds another pair, or another stretch of time.
- Time is swept once, in tiles that fit the fastest cache. A tile's distances serve every window that is open there.

A row is held by its place in the band: place p of row i is column j = i + p - band. The cell's diagonal
neighbour is then place p of the row before, and the one above it is place p + 1, so a row is updated in place.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.following.warping.lanes import (
    LANES,
    add,
    add_whole,
    if_less,
    load,
    multiply,
    root,
    spread,
    store,
    subtract,
    whole,
)

# A tally is (cells on the path) * _CELL + (sum of their signs).
_CELL = 2**32
# 24 kB of distances, which leaves room for a window's row in a first-level cache of 32 kB.
_TILE_VECTORS = 384


@njit(nogil=True, cache=True, error_model="numpy")
def warp(
    positions: Floats,
    weights: Floats,
    jobs: NDArray[np.int64],
    count: int,
    window: int,
    shift: int,
    band: int,
    scores: Floats,
) -> None:
    """Write each job's following scores in `count` windows down a column of `scores`.

    A job is two individuals, the first step of each, and the row and column of its first score.
    """
    dimensions = positions.shape[2]
    steps = (count - 1) * shift + window
    width = 2 * band + 1
    slots = min(count, -(-window // shift))
    tile = max(1, _TILE_VECTORS // width)
    first, second = _vectors(steps * dimensions), _vectors(steps * dimensions)
    distances = _vectors(tile * width)
    rows = _vectors(slots * 2 * (width + 1))
    tallies, flat, origins = rows.view(np.int64), positions.ravel(), np.empty((2, LANES), np.int64)
    cells = _vectors(width)
    for place in range(width):
        store(cells, place, whole(_CELL + np.sign(place - band)))

    for group in range(0, len(jobs), LANES):
        used = min(LANES, len(jobs) - group)
        for lane in range(LANES):
            job = group + min(lane, used - 1)
            for side in range(2):
                origins[side, lane] = (jobs[job, side] * positions.shape[1] + jobs[job, side + 2]) * dimensions
        _gather(flat, origins[0], first)
        _gather(flat, origins[1], second)

        oldest = oldest_slot = 0
        for top in range(0, steps, tile):
            bottom = min(steps, top + tile)
            for step in range(top, bottom):
                _measure(first, second, weights, step, steps, band, distances, (step - top) * width)
            index, slot = oldest, oldest_slot
            while index < count and index * shift < bottom:
                start, base = index * shift, slot * 2 * (width + 1)
                slot = slot + 1 if slot + 1 < slots else 0
                row, end = max(0, top - start), min(window, bottom - start)
                at = (start + row - top) * width
                # The band's first, middle and last rows each get a loop, so that the middle one has no test in it.
                if row == 0:
                    _open(rows, base, distances, at, band)
                    row, at = 1, at + width
                while row < min(end, band + 1):
                    _advance(rows, base, distances, at, cells, band - row, min(width, window - row + band))
                    row, at = row + 1, at + width
                while row < min(end, window - band):
                    _advance(rows, base, distances, at, cells, -1, width)
                    row, at = row + 1, at + width
                while row < end:
                    _advance(rows, base, distances, at, cells, -1, window - row + band)
                    row, at = row + 1, at + width
                if start + window <= bottom:
                    for lane in range(used):
                        score = _mean_sign(tallies[base + 2 * band + 1, lane])
                        scores[jobs[group + lane, 4] + index, jobs[group + lane, 5]] = score
                    oldest, oldest_slot = index + 1, slot
                index += 1


@njit(cache=True)
def _vectors(count: int) -> Floats:
    """Zeroed vectors, none of which straddles a cache line."""
    memory = np.zeros((count + 1) * LANES)
    skip = (-np.int64(memory.ctypes.data) // 8) % LANES
    return memory[skip : skip + count * LANES].reshape(count, LANES)


@njit(inline="always")
def _gather(flat: Floats, origins: NDArray[np.int64], out: Floats) -> None:
    """Each lane's track, from its own place in `flat`. Unsigned indices spare numba its check for negative ones."""
    for at in range(len(out)):
        for lane in range(LANES):
            out[at, lane] = flat[np.uint64(origins[lane] + at)]


@njit(inline="always")
def _measure(
    first: Floats, second: Floats, weights: Floats, step: int, steps: int, band: int, out: Floats, at: int
) -> None:
    """The distances from the first individual at `step` to the second at each step in the band."""
    dimensions = len(weights)
    for other in range(max(0, step - band), min(steps, step + band + 1)):
        total = spread(0.0)
        for axis in range(dimensions):
            gap = subtract(load(first, step * dimensions + axis), load(second, other * dimensions + axis))
            total = add(total, multiply(spread(weights[axis]), multiply(gap, gap)))
        store(out, at + other - step + band, root(total))


@njit(inline="always")
def _open(rows: Floats, base: int, distances: Floats, at: int, band: int) -> None:
    """Row 0. A place holds its cost, then its tally. Paths end on this row, so each tally is one cell."""
    cost = spread(0.0)
    for place in range(band, 2 * band + 1):
        cost = add(cost, load(distances, at + place))
        store(rows, base + 2 * place, cost)
        store(rows, base + 2 * place + 1, whole(_CELL + (place > band)))
    store(rows, base + 2 * (2 * band + 1), spread(np.inf))


@njit(inline="always")
def _advance(rows: Floats, base: int, distances: Floats, at: int, cells: Floats, edge: int, end: int) -> None:
    """The next row, from the one before it, up to the place `end`. Column 0 is at the place `edge`."""
    cost, tally = spread(np.inf), whole(_CELL - 1)
    if edge >= 0:
        # Paths end on column 0 too.
        cost = add(load(rows, base + 2 * edge + 2), load(distances, at + edge))
        store(rows, base + 2 * edge, cost)
        store(rows, base + 2 * edge + 1, tally)
    begin = max(0, edge + 1)
    diagonal_cost, diagonal_tally = load(rows, base + 2 * begin), load(rows, base + 2 * begin + 1)
    for place in range(begin, end):
        up_cost, up_tally = load(rows, base + 2 * place + 2), load(rows, base + 2 * place + 3)
        # Strict comparisons: the diagonal wins ties, or two resting animals would get a lag.
        best_tally = if_less(up_cost, diagonal_cost, up_tally, diagonal_tally)
        best_cost = if_less(up_cost, diagonal_cost, up_cost, diagonal_cost)
        tally = add_whole(if_less(cost, best_cost, tally, best_tally), load(cells, place))
        cost = add(if_less(cost, best_cost, cost, best_cost), load(distances, at + place))
        store(rows, base + 2 * place, cost)
        store(rows, base + 2 * place + 1, tally)
        diagonal_cost, diagonal_tally = up_cost, up_tally


@njit(inline="always")
def _mean_sign(tally: int) -> float:
    """The score of the last cell's tally. That cell is not part of the path."""
    cells = (tally + _CELL // 2) // _CELL
    return (tally - cells * _CELL) / (cells - 1) if cells > 1 else np.nan
