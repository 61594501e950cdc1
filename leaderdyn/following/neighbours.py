"""How far each individual is from the nearest other one."""

import numpy as np

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.compiling import compiled


def nearest_distances(places: Floats) -> Floats:
    """(moments, individuals), from (moments, individuals, dimensions). NaN for one who is missing or alone."""
    order = np.argsort(places[:, :, 0], axis=1)
    squares = np.full(order.shape, np.inf)
    _search(np.array(places, dtype=float, order="C"), np.ascontiguousarray(order), squares)
    return np.sqrt(np.where(squares < np.inf, squares, np.nan))


def row_medians(values: Floats) -> Floats:
    """As `np.nanmedian` along the rows, which is slow for short ones and warns of empty ones."""
    known, ordered, rows = (~np.isnan(values)).sum(axis=1), np.sort(values, axis=1), np.arange(len(values))
    return (ordered[rows, (known - 1) // 2] + ordered[rows, known // 2]) / 2


@compiled
def _search(places: Floats, order: Ints, squares: Floats) -> None:
    """Outwards along the first axis, until the gap on that alone is too wide."""
    moments, size, dimensions = places.shape
    for moment in range(moments):
        for at in range(size):
            one, least = order[moment, at], np.inf
            for way in range(-1, 2, 2):
                beside = at + way
                while 0 <= beside < size:
                    other, square = order[moment, beside], 0.0
                    if not (places[moment, one, 0] - places[moment, other, 0]) ** 2 < least:
                        break
                    for axis in range(dimensions):
                        square += (places[moment, one, axis] - places[moment, other, axis]) ** 2
                    least = square if square < least else least
                    beside += way
            squares[moment, one] = least
