"""Whether two individuals move alike and together in a window: what an edge needs beside its score."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.compiling import compiled, inlined
from leaderdyn.core.progress import phase, report
from leaderdyn.core.threads import in_threads
from leaderdyn.following.network import USUAL_NEIGHBOURS, batches
from leaderdyn.following.paths import SmoothedPaths
from leaderdyn.settings import Settings

MAX_LAG = 0.6
"""A follower is at most this share of a window's travel away. Any farther, and it has not retraced the other's path."""
MAX_SIDE_SPACINGS = 3.0
MAX_SIDE_TRAVEL = 0.1
"""It is off to the side by at most the larger of these, in the group's spacing and in a window's travel."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The pairs that could have an edge, window by window."""

    bounds: Ints
    """Window w has the pairs from `bounds[w]` up to `bounds[w + 1]`."""
    pairs: NDArray[np.int16]
    """(pairs, 2), the lower first, and in order within a window."""


@phase("Finding who moves alike", 0.15)
def find_candidates(paths: SmoothedPaths, settings: Settings) -> Candidates:
    count, size = paths.complete.shape

    def search(batch: slice) -> tuple[Ints, NDArray[np.int16]]:
        own = np.where(paths.complete[batch], np.arange(batch.start, batch.stop)[:, None], -1)
        row, who, _ = alike_pairs(paths, own, own, 0, settings)
        return np.bincount(row, minlength=len(own)), who.astype(np.int16)

    found, every = [], batches(count, size)
    for outcome in in_threads(search, every):
        found.append(outcome)
        report(len(found) / len(every))
    counts, pairs = map(np.concatenate, zip(*found, strict=True))
    return Candidates(np.append(0, counts.cumsum()), pairs)


def alike_pairs(
    paths: SmoothedPaths, own: Ints, spare: Ints, apart: int, settings: Settings
) -> tuple[Ints, Ints, Ints]:
    """For each pair that could have an edge, in order: its row, its two individuals, and the windows that they show.

    In a row, each individual shows its window in `own`, or is absent if that is -1. Where a pair's two windows are
    less than `apart` apart, the higher in `rank` shows its window in `spare` instead, if that is farther.
    """
    least = float(settings.min_likeness) if settings.step("move_alike") else -np.inf
    size, own, spare = own.shape[1], np.ascontiguousarray(own), np.ascontiguousarray(spare)
    axis = int(np.nan_to_num(paths.middles(own[0], np.arange(size))).std(axis=0).argmax())
    given = (
        paths.means,
        paths.first_part,
        paths.parts,
        paths.travel,
        paths.spacing,
        paths.rank,
        own,
        spare,
        apart,
        least,
    )
    order, keys = np.tile(np.arange(size), (2, 1)), np.empty((2, size))
    found = np.empty((own.size * min(size // 2, USUAL_NEIGHBOURS), 5), np.int64)
    while (count := _sweep(*given, axis, order, keys, found)) > len(found):
        found = np.empty((count, 5), np.int64)
    found = found[np.argsort(found[:count, :3] @ [size * size, size, 1])]
    return found[:, 0], found[:, 1:3], found[:, 3:]


@compiled
def _sweep(
    means: Floats,
    first_part: Ints,
    parts: int,
    travel: Floats,
    spacing: Floats,
    rank: Ints,
    own: Ints,
    spare: Ints,
    apart: int,
    least: float,
    axis: int,
    order: Ints,
    keys: Floats,
    found: Ints,
) -> int:
    """Sweep and prune: sorted along an axis, each meets only those within its reach. It counts on when `found` is full.

    A second sweep, in the order of their windows, meets those of whom one shows its spare.
    """
    count, size = 0, own.shape[1]
    for row in range(len(own)):
        for by_window in range(2 if apart else 1):
            for one in range(size):
                window = own[row, one]
                key = 1.0 * window if by_window else means[one, first_part[window] + parts // 2, axis]
                keys[by_window, one] = key if window >= 0 else np.inf
            _sort(order, keys, by_window)
            for at in range(size):
                one = order[by_window, at]
                reach = MAX_LAG * travel[own[row, one], one] if least > -np.inf else np.inf
                for later in range(at + 1, size):
                    other = order[by_window, later]
                    gap = keys[by_window, other] - keys[by_window, one]
                    if own[row, other] < 0 or gap > (apart if by_window else reach):
                        break
                    i, j = (one, other) if one < other else (other, one)
                    a, b = own[row, i], own[row, j]
                    if abs(a - b) < apart:
                        if rank[j] > rank[i] and abs(a - b) < abs(a - spare[row, j]):
                            b = spare[row, j]
                        elif rank[j] < rank[i] and abs(a - b) < abs(b - spare[row, i]):
                            a = spare[row, i]
                    if (a != own[row, i] or b != own[row, j]) != by_window:
                        continue
                    both = travel[a, i] if travel[a, i] < travel[b, j] else travel[b, j]
                    if least == -np.inf or _are_alike(
                        means, i, first_part[a], j, first_part[b], parts, both, (spacing[a] + spacing[b]) / 2, least
                    ):
                        if count < len(found):
                            found[count, 0], found[count, 1], found[count, 2] = row, i, j
                            found[count, 3], found[count, 4] = a, b
                        count += 1
    return count


@inlined
def _sort(order: Ints, keys: Floats, row: int) -> None:
    """By insertion, since the order of the window before is nearly right."""
    for at in range(1, order.shape[1]):
        one, place = order[row, at], at
        while place and keys[row, order[row, place - 1]] > keys[row, one]:
            order[row, place] = order[row, place - 1]
            place -= 1
        order[row, place] = one


@inlined
def _are_alike(
    means: Floats, i: int, a: int, j: int, b: int, parts: int, travel: float, spacing: float, least: float
) -> bool:
    """Their distance, the cosine between their two series of velocities, and the mean offset across their heading."""
    product = first_square = second_square = side = square = 0.0
    for axis in range(means.shape[2]):
        square += (means[i, a + parts // 2, axis] - means[j, b + parts // 2, axis]) ** 2
    if not np.sqrt(square) < MAX_LAG * travel:
        return False
    for part in range(parts - 1):
        gap_square = heading_square = along = 0.0
        for axis in range(means.shape[2]):
            first, second = means[i, a + part, axis], means[j, b + part, axis]
            one, other = means[i, a + part + 1, axis] - first, means[j, b + part + 1, axis] - second
            gap = first - second + (one - other) / 2
            product += one * other
            first_square += one * one
            second_square += other * other
            gap_square += gap * gap
            heading_square += (one + other) ** 2
            along += gap * (one + other)
        if heading_square > 0:
            across = gap_square - along * along / heading_square
            side += np.sqrt(across) if across > 0 else 0.0
    side /= parts - 1
    is_in_line = side <= MAX_SIDE_SPACINGS * spacing or side <= MAX_SIDE_TRAVEL * travel
    return is_in_line and product >= least * np.sqrt(first_square * second_square)
