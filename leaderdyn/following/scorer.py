"""Scores for a group or a part of it, warped only if they are not at hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from leaderdyn.following.scores import score_pairs
from leaderdyn.following.windows import Windows
from leaderdyn.progress import Progress
from leaderdyn.tracks.model import Tracks


class Cache(Protocol):
    """Arrays that were computed from one group's tracks. It may forget any of them."""

    def get(self, key: str) -> NDArray | None: ...

    def put(self, key: str, array: NDArray) -> None: ...


@dataclass(frozen=True, eq=False)
class Scorer:
    group: Tracks
    threads: int | None = None
    cache: Cache | None = None

    def scores(
        self, tracks: Tracks, windows: Windows, weights: Sequence[float] | None, progress: Progress
    ) -> NDArray[np.float64]:
        """(windows, pairs) for `tracks`, which are the group's or those of some in it."""
        key = repr(("scores", windows, weights))
        if self.cache and (whole := self.cache.get(key)) is not None:
            inside = np.isin(self.group.ids, tracks.ids)
            first, second = np.triu_indices(len(inside), 1)
            return whole if inside.all() else np.ascontiguousarray(whole[:, inside[first] & inside[second]])
        values = score_pairs(tracks, windows, weights, self.threads, progress).values
        if self.cache and tracks.ids == self.group.ids:
            self.cache.put(key, values)
        return values
