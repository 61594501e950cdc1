"""The warping kernel beside plain numba, dtaidistance and the processor's limit."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from dtaidistance import dtw_cc, dtw_ndim
from numba import njit

from benchmarks.rows import Row
from leaderdyn import following_scores
from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.following.warping.lanes import LANES, add, add_whole, if_less, load, root, store
from leaderdyn.following.windows import Windows

ROUNDS = 15
# The ratios to dtaidistance that are aimed at, by window.
WINDOWS = {30: 150, 60: 70, 240: 28}
TURNS = 5_000_000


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


@njit
def cells_alone(memory: Floats, turns: int) -> None:
    """The arithmetic of a cell, with no row to keep and no distance to find."""
    cost, tally, diagonal, diagonal_tally = load(memory, 0), load(memory, 1), load(memory, 2), load(memory, 3)
    for turn in range(turns):
        up, up_tally = load(memory, turn & 31), load(memory, 32 + (turn & 31))
        best, best_tally = if_less(up, diagonal, up, diagonal), if_less(up, diagonal, up_tally, diagonal_tally)
        tally = add_whole(if_less(cost, best, tally, best_tally), up_tally)
        cost, diagonal, diagonal_tally = add(if_less(cost, best, cost, best), up), up, up_tally
    store(memory, 64, cost)
    store(memory, 65, tally)


@njit
def roots_alone(memory: Floats, turns: int) -> None:
    for turn in range(turns):
        store(memory, 64 + (turn & 31), root(load(memory, turn & 31)))


@njit
def four_cycles(number: int, turns: int) -> int:
    """A multiplication takes three cycles on current processors, and the exclusive or that waits for it one."""
    for turn in range(turns):
        number = (number * number) ^ turn
    return number


def kernel_rows() -> Iterator[Row]:
    random = np.random.default_rng(0)
    xy, two = (random.normal(size=(*shape, 2)).cumsum(axis=1) for shape in ((30, 4000), (2, 400_000)))
    memory = random.random((96, LANES))
    for window, target in WINDOWS.items():
        ours, lone = following_scores(xy, window, threads=1), following_scores(two, window, threads=1)
        # The peers are slow, so they get a sample of the windows.
        some, few, pairs = ours.starts[::8], ours.starts[::64], len(ours.pairs)
        np.testing.assert_array_equal(plain_numba(xy, window, some, ours.pairs), ours.values[::8])
        times = fastest(
            {
                "one": (partial(following_scores, xy, window, threads=1), ours.values.size),
                "two": (partial(following_scores, xy, window, threads=2), ours.values.size),
                "lone": (partial(following_scores, two, window, threads=1), lone.values.size),
                "plain": (partial(plain_numba, xy, window, some, ours.pairs), len(some) * pairs),
                "peer": (partial(each, dtaidistance_paths, xy, window, few, ours.pairs), len(few) * pairs),
                "bare": (partial(each, dtaidistance_bare, xy, window, few, ours.pairs), len(few) * pairs),
                "cell": (partial(cells_alone, memory, TURNS), TURNS * LANES),
                "root": (partial(roots_alone, memory, TURNS), TURNS * LANES),
                "cycle": (partial(four_cycles, 3, TURNS), 4 * TURNS),
            }
        )
        one, name, windows = times["one"], f"Kernel, ω = {window}", Windows.of(window)
        yield Row(f"{name}: µs per pair and window", one)
        yield Row(f"{name}: × dtaidistance", times["peer"] / one, least=target)
        yield Row(f"{name}: × its bare routine", times["bare"] / one)
        yield Row(f"{name}: × plain numba", times["plain"] / one, least=8)
        yield Row(f"{name}: two threads over one", one / times["two"], least=1.7)
        yield Row(f"{name}: time with 2 individuals over 30", times["lone"] / one, most=2)
        roots = windows.shift * (2 * windows.band + 1) / windows.cells
        yield Row(f"{name}: cycles per cell", one / windows.cells / times["cycle"])
        yield Row(f"{name}: the same, arithmetic alone", (times["cell"] + roots * times["root"]) / times["cycle"])


if __name__ == "__main__":
    print(*kernel_rows(), sep="\n")
