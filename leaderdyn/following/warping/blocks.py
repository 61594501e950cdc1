"""The warping of a whole group, cut into blocks that can be computed anywhere and in any order."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import report
from leaderdyn.core.threads import in_threads
from leaderdyn.following.costs import MAX_SCORES
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.following.warping.kernel import warp
from leaderdyn.following.warping.lanes import LANES
from leaderdyn.following.windows import Windows
from leaderdyn.tracks.model import Tracks

# A block is about a second's work, and at most 16 MB.
_BLOCK_CELLS = 2_500_000_000
_BLOCK_SCORES = 2_000_000
# A thread takes a few milliseconds' work at a time, so that progress is even and Cancel is prompt.
_TASK_CELLS = 12_000_000
# A stretch is a lane's run of windows. Longer ones share more distances, and shorter ones stay in the cache.
_STRETCH = 192
_STRETCH_CELLS = 30_000_000


@dataclass(frozen=True)
class Block:
    """A rectangle of the scores. It depends on the tracks' size and the windows alone, never on the machine."""

    first_window: int
    end_window: int
    first_pair: int
    end_pair: int

    @property
    def place(self) -> tuple[slice, slice]:
        return slice(self.first_window, self.end_window), slice(self.first_pair, self.end_pair)


@dataclass(frozen=True, eq=False)
class _Task:
    """`count` windows from each of `firsts`, each for its entry in `pairs`."""

    pairs: NDArray[np.int64]
    firsts: NDArray[np.int64]
    count: int


class Sweep:
    """Every pair in every window."""

    def __init__(self, tracks: Tracks, windows: Windows, weights: Sequence[float] | None) -> None:
        self.tracks, self.windows, self.weights = tracks, windows, weights
        self._inputs = kernel_inputs(tracks, weights)
        self._longest = int(np.clip(_STRETCH_CELLS // windows.cells, 1, _STRETCH))
        self.starts = windows.starts(tracks)
        size = len(tracks.ids)
        self.shape = len(self.starts), size * (size - 1) // 2
        if self.shape[0] * self.shape[1] > MAX_SCORES:
            raise InputError(
                f"{self.shape[1]:,} pairs in {self.shape[0]:,} windows are more than the {MAX_SCORES:,} scores that "
                "one analysis may hold. Choose a longer window or shift, or use fewer individuals."
            )
        self.pairs = np.column_stack(np.triu_indices(size, 1))

    @property
    def blocks(self) -> list[Block]:
        windows, pairs = self.shape
        scores = min(_BLOCK_SCORES, _BLOCK_CELLS // self.windows.cells)
        across = min(pairs, LANES * max(1, scores // (self._longest * LANES)))
        down = self._longest * max(1, scores // (across * self._longest))
        return [
            Block(top, min(top + down, windows), left, min(left + across, pairs))
            for top in range(0, windows, down)
            for left in range(0, pairs, across)
        ]

    def compute(self) -> Floats:
        """(windows, pairs)."""
        values = np.empty(self.shape)
        deque(self.fill(values, self.blocks), 0)
        return values

    def fill(self, values: Floats, blocks: list[Block]) -> Iterator[Block]:
        """Write these blocks into the (windows, pairs) array, and give each as soon as it is whole."""
        (positions, weights), windows = self._inputs, self.windows

        def run(task: _Task) -> None:
            starts = self.starts[task.firsts]
            jobs = np.column_stack([self.pairs[task.pairs], starts, starts, task.firsts, task.pairs])
            warp(positions, weights, jobs, task.count, windows.length, windows.shift, windows.band, values)

        if not blocks:
            return
        report(0, "" if is_compiled() else "Preparing the fast code, needed only once")
        tasks = [list(self._tasks(block)) for block in blocks]
        finished = enumerate(in_threads(run, (task for own in tasks for task in own)), 1)
        total = sum(map(len, tasks))
        for block, own in zip(blocks, tasks, strict=True):
            for _, (done, _) in zip(own, finished, strict=False):
                report(done / total)
            rows, columns = block.place
            complete, (first, second) = self._complete[rows], self.pairs[columns].T
            if not complete.all():
                values[block.place][~(complete[:, first] & complete[:, second])] = np.nan
            yield block

    @cached_property
    def _complete(self) -> NDArray[np.bool_]:
        return self.windows.complete(self.tracks)

    def _tasks(self, block: Block) -> Iterator[_Task]:
        """A stretch in which a pair has no complete window is left out."""
        pairs = self.pairs[block.place[1]]
        bounds = self.starts.searchsorted([*self.tracks.clock.session_starts, self.tracks.steps])
        for low, high in pairwise(np.unique(bounds.clip(block.first_window, block.end_window)).tolist()):
            total = high - low
            # With few pairs, more stretches fill the lanes.
            together = LANES // np.gcd(len(pairs), LANES) if len(pairs) < 4 * LANES else 1
            count = -(-total // (-(-total // (self._longest * together)) * together))
            firsts = low + np.minimum(np.arange(0, total, count), total - count)
            present = np.array([self._complete[first : first + count].any(axis=0) for first in firsts])
            stretch, pair = np.nonzero(present[:, pairs[:, 0]] & present[:, pairs[:, 1]])
            size = LANES * max(1, _TASK_CELLS // (self.windows.cells * count * LANES))
            for at in range(0, len(pair), size):
                yield _Task(block.first_pair + pair[at : at + size], firsts[stretch[at : at + size]], int(count))


def is_compiled() -> bool:
    """Whether the kernel is ready, in memory or in numba's cache."""
    return bool(warp.signatures) or any(Path(str(warp.stats.cache_path)).glob("kernel.warp-*.nbc"))
