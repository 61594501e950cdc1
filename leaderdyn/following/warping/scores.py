"""Following scores of every pair in every window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.threads import using_threads
from leaderdyn.following.planning import resolve_windows
from leaderdyn.following.warping.sweeps import FullSweep
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class FollowingScores:
    """How consistently one of each pair repeats the other's path a little later (f), from -1 to 1."""

    starts: NDArray[np.int64]
    """(windows,): the first step of each window."""
    pairs: NDArray[np.int64]
    """(pairs, 2): the individuals i < j."""
    values: NDArray[np.float64]
    """(windows, pairs): above 0 if j follows i, below 0 if i follows j, NaN if either lacks a position."""


def following_scores(
    xy: Tracks | ArrayLike,
    window: int | str,
    *,
    shift: int | str | None = None,
    band: int | str | None = None,
    weights: Sequence[float] | None = None,
    threads: int | None = None,
) -> FollowingScores:
    """Warp every pair in every window. The scores have `starts`, `pairs` and `values`.

    Parameters
    ----------
    xy : Tracks, or an (individuals, steps, dimensions) array
    window : int or str
        In steps, or a duration such as "30s".
    shift, band : int or str, optional
        From one window to the next, and the widest lag. Each is a tenth of the window by default.
    weights : list of float, optional
        One for each dimension.
    threads : int, optional
        By default, one for each core. The result does not depend on it.

    Examples
    --------
    >>> import leaderdyn
    >>> ahead, behind = ([[step + start, 0] for step in range(20)] for start in (1, 0))
    >>> bool(leaderdyn.following_scores([ahead, behind], 20).values[0, 0] > 0.9)
    True
    """
    tracks = xy if isinstance(xy, Tracks) else Tracks.from_array(xy)
    settings = Settings.of(window=window, shift=shift, band=band, weights=weights)
    if settings.window == "auto":
        raise InputError('Only analyze() can choose the window. Give steps, such as 60, or a duration, such as "30s".')
    with using_threads(threads):
        return score_pairs(tracks, resolve_windows(tracks, settings), settings.weights)


def score_pairs(tracks: Tracks, windows: Windows, weights: Sequence[float] | None = None) -> FollowingScores:
    """The scores for checked windows. They do not depend on the number of threads."""
    sweep = FullSweep(tracks, windows, weights)
    return FollowingScores(sweep.starts, sweep.pairs, sweep.compute())
