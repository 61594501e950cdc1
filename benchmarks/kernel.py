"""Time the warping kernel beside plain numba and dtaidistance. Run: python benchmarks/kernel.py"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from dtaidistance import dtw_cc, dtw_ndim
from numba import njit
from numpy.typing import NDArray
from rich.console import Console
from rich.table import Table

from leaderdyn import following_scores

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
ROUNDS = 7


@njit
def plain_score(first: Floats, second: Floats, band: int, cost: Floats) -> float:
    """The textbook way: fill the band of a cost matrix, then step back through it."""
    size = len(first)
    for i in range(size):
        for j in range(max(0, i - band), min(size, i + band + 1)):
            total = 0.0
            for axis in range(first.shape[1]):
                total += (first[i, axis] - second[j, axis]) ** 2
            cost[i + 1, j + 1] = np.sqrt(total) + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    i = j = size
    signs = cells = 0
    while i > 1 and j > 1:
        diagonal, up, left = cost[i - 1, j - 1], cost[i - 1, j], cost[i, j - 1]
        if diagonal <= up and diagonal <= left:
            i, j = i - 1, j - 1
        elif up <= left:
            i -= 1
        else:
            j -= 1
        signs += np.sign(j - i)
        cells += 1
    return signs / cells


@njit
def plain_numba(xy: Floats, window: int, starts: Ints, pairs: Ints) -> Floats:
    cost = np.full((window + 1, window + 1), np.inf)
    cost[0, 0] = 0
    scores = np.empty((len(starts), len(pairs)))
    for row, start in enumerate(starts):
        for column, (a, b) in enumerate(pairs):
            first, second = xy[a, start : start + window], xy[b, start : start + window]
            scores[row, column] = plain_score(first, second, window // 10, cost)
    return scores


def dtaidistance_paths(first: Floats, second: Floats, band: int) -> None:
    """The documented way to a path in C. The time leaves out turning the path into a score."""
    _, paths = dtw_ndim.warping_paths_fast(first, second, window=band + 1, inner_dist="euclidean", compact=True)
    dtw_cc.best_path_compact(paths, len(first), len(second), window=band + 1)


def dtaidistance_bare(first: Floats, second: Floats, band: int) -> None:
    """Its innermost C routine, without the Python around it."""
    dtw_cc.warping_path_ndim(first, second, ndim=2, window=band + 1, inner_dist="euclidean")


def each(peer: Callable[..., None], xy: Floats, window: int, starts: Ints, pairs: Ints) -> None:
    for start in starts:
        cut = list(xy[:, start : start + window])
        for a, b in pairs.tolist():
            peer(cut[a], cut[b], window // 10)


def fastest(work: dict[str, tuple[Callable[[], object], int]]) -> dict[str, float]:
    """Microseconds per pair and window: the best of several rounds, taken in turn so that all meet the same load."""
    best = dict.fromkeys(work, np.inf)
    for _ in range(ROUNDS):
        for name, (run, units) in work.items():
            began = time.perf_counter()
            run()
            best[name] = min(best[name], (time.perf_counter() - began) * 1e6 / units)
    return best


def main() -> None:
    xy = np.random.default_rng(0).normal(size=(30, 4000, 2)).cumsum(axis=1)
    table = Table(
        "Window",
        "µs per pair and window",
        "× plain numba",
        "× dtaidistance",
        "× its bare routine",
        "Two threads",
    )
    for window in (30, 60, 240):
        ours = following_scores(xy, window, threads=1)
        # The peers are slow, so they get a sample of the windows.
        some, few = ours.starts[::8], ours.starts[::64]
        np.testing.assert_array_equal(plain_numba(xy, window, some, ours.pairs), ours.values[::8])
        times = fastest(
            {
                "one": (partial(following_scores, xy, window, threads=1), ours.values.size),
                "two": (partial(following_scores, xy, window, threads=2), ours.values.size),
                "plain": (partial(plain_numba, xy, window, some, ours.pairs), len(some) * len(ours.pairs)),
                "peer": (
                    partial(each, dtaidistance_paths, xy, window, few, ours.pairs),
                    len(few) * len(ours.pairs),
                ),
                "bare": (
                    partial(each, dtaidistance_bare, xy, window, few, ours.pairs),
                    len(few) * len(ours.pairs),
                ),
            }
        )
        one = times["one"]
        ratios = (times["plain"] / one, times["peer"] / one, times["bare"] / one, one / times["two"])
        table.add_row(str(window), f"{one:.2f}", *(f"{ratio:.1f}" for ratio in ratios))
    Console().print(table)


if __name__ == "__main__":
    main()
