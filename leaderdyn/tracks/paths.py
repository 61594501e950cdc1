"""Whether fixes lie on one path, or on several that were taken for one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats

_JUDGED_FIXES = 20_000
_FEWEST_FIXES = 10
_MOST_INTERLEAVED = 6


@dataclass(frozen=True)
class Moves:
    """From each fix to the next one of its track."""

    waits: Floats
    lengths: Floats

    @classmethod
    def of(cls, time: Floats, xy: Floats, track: NDArray[np.integer]) -> "Moves":
        order = np.lexsort((time, track))
        within = np.diff(track[order]) == 0
        return cls(np.diff(time[order])[within], np.linalg.norm(np.diff(xy[order], axis=0), axis=1)[within])

    @cached_property
    def clashes(self) -> float:
        """The share that put the animal in two places at one time."""
        return float(np.sum((self.waits == 0) & (self.lengths > 0)) / max(len(self.waits), 1))

    @cached_property
    def steadiness(self) -> float:
        """The share that take about the usual time."""
        waits = self.waits[self.waits > 0]
        return float(np.mean(np.abs(waits / np.median(waits) - 1) < 0.15)) if len(waits) else 0

    @cached_property
    def speed(self) -> float:
        timed = self.waits > 0
        return float(np.quantile(self.lengths[timed] / self.waits[timed], 0.75)) if timed.any() else 0


def judged_rows(time: Floats, xy: Floats, among: NDArray[np.intp] | None = None) -> NDArray[np.intp]:
    """The complete rows of a period in the middle that is long enough to judge by, in the order of the file."""
    own = time if among is None else time[among]
    sample = own[:: len(own) // _JUDGED_FIXES + 1]
    if np.isnan(sample).all():
        return np.empty(0, np.intp)
    half = min(0.5, _JUDGED_FIXES / len(own) / 2)
    start, end = np.nanquantile(sample, [0.5 - half, 0.5 + half])
    rows = np.flatnonzero((own >= start) & (own <= end))
    rows = rows if among is None else among[rows]
    return rows[np.isfinite(xy[rows]).all(axis=1) & xy[rows].any(axis=1)]


def hops(xy: Floats) -> bool:
    """Whether positions, in order of time, are far nearer to a later one than to the next."""
    if len(xy) < 3 * _FEWEST_FIXES:
        return False
    size = len(xy) - _MOST_INTERLEAVED - 1
    distances = [np.abs(xy[lag : lag + size] - xy[:size]).sum(axis=1) for lag in range(1, _MOST_INTERLEAVED + 1)]
    following, *later = np.median(distances, axis=1)
    return any(0 < distance < following / 4 for distance in later)


def may_be_several(time: Floats, xy: Floats) -> bool:
    """A quick look that spares most files of one individual a closer one."""
    waits = np.diff(time)
    if len(waits) < 2:
        return False
    if (waits > 0).any() and (waits < 0).any():
        return True
    short, long = np.quantile(np.abs(waits), [0.25, 0.97])
    return bool(short <= long / 4 or hops(xy))


def are_several(time: Floats, xy: Floats, label: NDArray[np.integer]) -> bool:
    """Whether these labels part the fixes into individuals that were recorded at the same time."""
    extents = pd.Series(time).groupby(label).agg(["min", "max", "size"])
    spans = np.sort(extents["max"] - extents["min"])
    if len(spans) < 2 or spans.sum() - np.ptp(time) <= 0.3 * spans[-2]:
        return False
    merged, apart = Moves.of(time, xy, np.zeros_like(label)), Moves.of(time, xy, label)
    if merged.clashes > 0.1:
        return apart.clashes < 0.1 * merged.clashes and apart.steadiness > 0.5 and extents["size"].median() > 1
    if extents["size"].median() < _FEWEST_FIXES:
        return False
    in_blocks = np.count_nonzero(np.diff(label)) < 2 * len(spans)
    is_shorter = apart.lengths.sum() < 0.5 * merged.lengths.sum() and apart.steadiness > 0.5
    # Companions that travel far between fixes make a short path even when merged, but at no steady beat.
    keeps_time = apart.steadiness > 0.7 > merged.steadiness and merged.speed > 3 * apart.speed
    return bool(in_blocks or is_shorter or keeps_time)
