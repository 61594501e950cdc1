"""Following scores of every pair in every window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leaderdyn.errors import InputError
from leaderdyn.following.kernel import warp
from leaderdyn.following.lanes import LANES
from leaderdyn.following.planning import resolve_windows
from leaderdyn.following.windows import Windows
from leaderdyn.progress import Progress, silent
from leaderdyn.settings import Settings
from leaderdyn.threads import in_threads
from leaderdyn.tracks.model import Tracks

# Warping cells in one block: a few hundredths of a second, so that progress is even and Cancel is prompt.
_BLOCK_CELLS = 60_000_000
# Windows in one stretch. Longer ones share more distances, and shorter ones stay in the processor's cache.
_STRETCH = 128
MAX_SCORES = 1_000_000_000


@dataclass(frozen=True, eq=False)
class FollowingScores:
    """How consistently one of each pair repeats the other's path a little later (f), from -1 to 1."""

    starts: NDArray[np.int64]
    """(windows,): the first step of each window."""
    pairs: NDArray[np.int64]
    """(pairs, 2): the individuals i < j."""
    values: NDArray[np.float64]
    """(windows, pairs): above 0 if j follows i, below 0 if i follows j, NaN if either lacks a position."""


@dataclass(frozen=True, eq=False)
class _Block:
    """Independent work: for each of `pairs`, `count` windows from the one in `firsts`."""

    pairs: NDArray[np.int64]
    firsts: NDArray[np.int64]
    count: int


def following_scores(
    xy: Tracks | ArrayLike,
    window: int | str,
    *,
    shift: int | str | None = None,
    band: int | str | None = None,
    weights: Sequence[float] | None = None,
    threads: int | None = None,
) -> FollowingScores:
    """Warp every pair in every window. `xy` is Tracks or an (individuals, steps, dimensions) array."""
    tracks = xy if isinstance(xy, Tracks) else Tracks.from_array(xy)
    settings = Settings.of(window=window, shift=shift, band=band, weights=weights)
    if settings.window == "auto":
        raise InputError('Only analyze() can choose the window. Give steps, such as 60, or a duration, such as "30s".')
    return score_pairs(tracks, resolve_windows(tracks, settings), settings.weights, threads)


def score_pairs(
    tracks: Tracks,
    windows: Windows,
    weights: Sequence[float] | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> FollowingScores:
    """The scores for checked windows. They do not depend on the number of threads."""
    positions, axis_weights = kernel_inputs(tracks, weights)
    size = len(tracks.ids)
    starts = windows.starts(tracks)
    pairs = np.column_stack(np.triu_indices(size, 1))
    if len(starts) * len(pairs) > MAX_SCORES:
        raise InputError(
            f"{len(pairs):,} pairs in {len(starts):,} windows are more than the {MAX_SCORES:,} scores that one "
            "analysis may hold. Choose a longer window or shift, or use fewer individuals."
        )
    complete = windows.complete(tracks)
    has_gaps = not complete.all()
    values = np.full((len(starts), len(pairs)), np.nan)

    def run(block: _Block) -> None:
        first, second = pairs[block.pairs].T
        jobs = np.column_stack([first, second, starts[block.firsts], starts[block.firsts]])
        scores = warp(positions, axis_weights, jobs, block.count, windows.length, windows.shift, windows.band)
        rows = block.firsts[:, None] + np.arange(block.count)
        if has_gaps:
            scores[~(complete[rows, first[:, None]] & complete[rows, second[:, None]])] = np.nan
        values[rows, block.pairs[:, None]] = scores

    blocks = list(_blocks(tracks, windows, pairs, complete))
    progress(0, "Comparing every pair" if is_compiled() else "Preparing the fast code, needed only once")
    for done, _ in enumerate(in_threads(run, blocks, threads), 1):
        progress(done / len(blocks), "Comparing every pair")
    return FollowingScores(starts, pairs, values)


def kernel_inputs(tracks: Tracks, weights: Sequence[float] | None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The positions and the checked weights, always as the same array types, so that the kernel compiles once."""
    dimensions = tracks.positions.shape[2]
    axis_weights = np.ones(dimensions) if weights is None else np.array(weights, dtype=float)
    if len(axis_weights) != dimensions:
        raise InputError(f"There are {len(axis_weights)} weights for {dimensions} dimensions. Give one to each.")
    positions = np.require(tracks.positions, float, "C").view(np.ndarray)
    positions.flags.writeable = False
    return positions, axis_weights


def is_compiled() -> bool:
    """Whether the kernel is ready, in memory or in numba's cache."""
    return bool(warp.signatures) or any(Path(str(warp.stats.cache_path)).glob("kernel.warp-*.nbc"))


def _blocks(
    tracks: Tracks, windows: Windows, pairs: NDArray[np.int64], complete: NDArray[np.bool_]
) -> Iterator[_Block]:
    """Cut the work into blocks, leaving out each stretch in which a pair has no complete window."""
    cells = windows.length * (2 * windows.band + 1)
    longest = int(np.clip(_BLOCK_CELLS // (cells * LANES), 1, _STRETCH))
    offset = 0
    for session in tracks.clock.sessions:
        total = len(windows.starts_in(*session))
        if not total:
            continue
        # With few pairs, more stretches fill the lanes.
        count = -(-total // max(-(-total // longest), -(-LANES // len(pairs))))
        firsts = offset + np.minimum(np.arange(0, total, count), total - count)
        present = np.array([complete[first : first + count].any(axis=0) for first in firsts])
        stretch, pair = np.nonzero(present[:, pairs[:, 0]] & present[:, pairs[:, 1]])
        size = LANES * max(1, min(_BLOCK_CELLS // (cells * count * LANES), 256))
        for at in range(0, len(pair), size):
            yield _Block(pair[at : at + size], firsts[stretch[at : at + size]], count)
        offset += total
