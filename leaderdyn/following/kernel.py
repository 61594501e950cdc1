"""Dynamic time warping of many pairs over many overlapping windows.

Three things make it fast, and none changes a result:

- There is no backtracking. Each cell carries the tally of its best path beside its cost.
- Each vector lane holds another pair, or another stretch of time.
- Time is swept once. A row of distances is computed once and serves every window that is open there.

A row is held by its place in the band: place p of row i is column j = i + p - band. The cell's diagonal
neighbour is then place p of the row before, and the one above it is place p + 1, so a row is updated in place.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.following.lanes import LANES, add, if_less, load, multiply, root, spread, store, subtract

Floats = NDArray[np.float64]

# A tally is (cells on the path) * _CELL + (sum of their signs), a whole number that a float holds exactly.
_CELL = 2.0**26


@njit(nogil=True, cache=True)
def warp(
    positions: Floats,
    weights: Floats,
    jobs: NDArray[np.int64],
    count: int,
    window: int,
    shift: int,
    band: int,
) -> Floats:
    """Following scores (jobs, count) in `count` windows. A job is two individuals, then the first step of each."""
    dimensions = positions.shape[2]
    steps = (count - 1) * shift + window
    width = 2 * band + 1
    slots = min(count, -(-window // shift))
    first, second = _vectors(steps * dimensions), _vectors(steps * dimensions)
    distances = _vectors(width)
    rows = _vectors(slots * 2 * (width + 1))
    scores = np.empty((len(jobs), count))

    for group in range(0, len(jobs), LANES):
        used = min(LANES, len(jobs) - group)
        for lane in range(used):
            a, b, a_start, b_start = jobs[group + lane]
            for step in range(steps):
                for axis in range(dimensions):
                    first[step * dimensions + axis, lane] = positions[a, a_start + step, axis]
                    second[step * dimensions + axis, lane] = positions[b, b_start + step, axis]

        oldest = oldest_slot = 0
        for step in range(steps):
            _measure(first, second, weights, step, steps, band, distances)
            index, slot = oldest, oldest_slot
            while index < count and index * shift <= step:
                row = step - index * shift
                base = slot * 2 * (width + 1)
                slot = slot + 1 if slot + 1 < slots else 0
                if row == 0:
                    _open(rows, base, distances, band)
                else:
                    _advance(rows, base, distances, row, window, band)
                if row == window - 1:
                    for lane in range(used):
                        scores[group + lane, index] = _mean_sign(rows[base + 2 * band + 1, lane])
                    oldest, oldest_slot = index + 1, slot
                index += 1
    return scores


@njit(cache=True)
def _vectors(count: int) -> Floats:
    """Zeroed vectors, none of which straddles a cache line."""
    memory = np.zeros((count + 1) * LANES)
    skip = (-np.int64(memory.ctypes.data) // 8) % LANES
    return memory[skip : skip + count * LANES].reshape(count, LANES)


@njit(inline="always")
def _measure(first: Floats, second: Floats, weights: Floats, step: int, steps: int, band: int, out: Floats) -> None:
    """The distances from the first individual at `step` to the second at each step in the band."""
    dimensions = len(weights)
    for other in range(max(0, step - band), min(steps, step + band + 1)):
        total = spread(0.0)
        for axis in range(dimensions):
            gap = subtract(load(first, step * dimensions + axis), load(second, other * dimensions + axis))
            total = add(total, multiply(spread(weights[axis]), multiply(gap, gap)))
        store(out, other - step + band, root(total))


@njit(inline="always")
def _open(rows: Floats, base: int, distances: Floats, band: int) -> None:
    """Row 0. A place holds its cost, then its tally. Paths end on this row, so each tally is one cell."""
    cost = spread(0.0)
    for place in range(band, 2 * band + 1):
        cost = add(cost, load(distances, place))
        store(rows, base + 2 * place, cost)
        store(rows, base + 2 * place + 1, spread(_CELL + (place > band)))
    store(rows, base + 2 * (2 * band + 1), spread(np.inf))


@njit(inline="always")
def _advance(rows: Floats, base: int, distances: Floats, row: int, window: int, band: int) -> None:
    """The next row, from the one before it."""
    place = 0
    cost, tally = spread(np.inf), spread(_CELL - 1)
    if row <= band:
        # Column 0, where paths end too.
        place = band - row
        cost = add(load(rows, base + 2 * place + 2), load(distances, place))
        store(rows, base + 2 * place, cost)
        store(rows, base + 2 * place + 1, tally)
        place += 1
    diagonal_cost, diagonal_tally = load(rows, base + 2 * place), load(rows, base + 2 * place + 1)
    for sign, end in ((-1, band), (0, band + 1), (1, min(2 * band + 1, window - row + band))):
        cell = spread(_CELL + sign)
        while place < end:
            up_cost, up_tally = load(rows, base + 2 * place + 2), load(rows, base + 2 * place + 3)
            # Strict comparisons: the diagonal wins ties, or two resting animals would get a lag.
            best_tally = if_less(up_cost, diagonal_cost, up_tally, diagonal_tally)
            best_cost = if_less(up_cost, diagonal_cost, up_cost, diagonal_cost)
            tally = add(if_less(cost, best_cost, tally, best_tally), cell)
            cost = add(if_less(cost, best_cost, cost, best_cost), load(distances, place))
            store(rows, base + 2 * place, cost)
            store(rows, base + 2 * place + 1, tally)
            diagonal_cost, diagonal_tally = up_cost, up_tally
            place += 1


@njit(inline="always")
def _mean_sign(tally: float) -> float:
    """The score of the last cell's tally. That cell is not part of the path."""
    cells = np.rint(tally / _CELL)
    return (tally - cells * _CELL) / (cells - 1) if cells > 1 else np.nan
