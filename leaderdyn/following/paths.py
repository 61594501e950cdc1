"""Each individual's path in each window, smoothed to a few points."""

from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.compiling import compiled
from leaderdyn.core.threads import for_each, slices
from leaderdyn.following.neighbours import nearest_distances, row_medians
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

_PARTS = 10
_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class SmoothedPaths:
    means: Floats
    """(individuals, parts, dimensions): the mean position in each tenth of a window."""
    first_part: Ints
    """Where each window's parts begin. With the usual shift, all but the last are those of the window before."""
    parts: int
    complete: Flags
    travel: Floats
    """(windows, individuals): the length of the path."""
    spacing: Floats
    """For each window: the median distance to the nearest neighbour."""
    rank: Ints
    """The individuals ranked by their whole travel. Chance is dealt out by this, and so not by their order or ids."""

    def middles(self, window: Ints, who: Ints) -> Floats:
        return self.means[who, self.first_part[window] + self.parts // 2]


def smooth_paths(tracks: Tracks, windows: Windows, settings: Settings) -> SmoothedPaths:
    positions, weights = kernel_inputs(tracks, settings.weights)
    parts, starts, complete = min(_PARTS, windows.length), windows.starts(tracks), windows.complete(tracks)
    offsets = np.arange(parts + 1) * windows.length // parts
    repeats = (np.diff(starts) == offsets[1]) & (offsets[1] * parts == offsets[-1])
    first_part = np.append(0, np.where(repeats, 1, parts).cumsum())
    bounds = np.empty((first_part[-1] + parts, 2), np.int64)
    for part in range(parts):
        bounds[first_part + part] = starts[:, None] + offsets[part : part + 2]
    means = np.empty((len(positions), len(bounds), len(weights)))
    travel, spacing = np.empty(complete.shape), np.empty(len(starts))

    def space(batch: slice) -> None:
        middles = means[:, first_part[batch] + parts // 2].swapaxes(0, 1)
        spacing[batch] = row_medians(nearest_distances(np.where(complete[batch, :, None], middles, np.nan)))

    scales = np.sqrt(weights)
    for_each(lambda one: _trace(positions, one, scales, bounds, first_part, parts, means, travel), range(len(means)))
    for_each(space, slices(len(starts), _BATCH // len(means) + 1))
    rank = np.argsort(np.argsort(np.nansum(travel, axis=0).astype(np.float32), kind="stable"))
    return SmoothedPaths(means, first_part, parts, complete, travel, np.nan_to_num(spacing), rank)


@compiled
def _trace(
    positions: Floats,
    one: int,
    scales: Floats,
    bounds: Ints,
    first_part: Ints,
    parts: int,
    means: Floats,
    travel: Floats,
) -> None:
    for part in range(len(bounds)):
        start, end = bounds[part, 0], bounds[part, 1]
        for axis in range(len(scales)):
            # Summed as offsets, so that an animal at rest stays exactly still.
            first, total = positions[one, start, axis], 0.0
            for step in range(start, end):
                total += positions[one, step, axis] - first
            means[one, part, axis] = (first + total / (end - start)) * scales[axis]
    for window in range(len(first_part)):
        length = 0.0
        for part in range(first_part[window] + 1, first_part[window] + parts):
            square = 0.0
            for axis in range(len(scales)):
                square += (means[one, part, axis] - means[one, part - 1, axis]) ** 2
            length += np.sqrt(square)
        travel[window, one] = length * parts / (parts - 1)
