"""What part of the ground each frame of a video shows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from leaderdyn.export.video_options import FRAME_RATE

_MARGIN = 1.25
# In widths of the group.
_MOST_LAG = 0.5
# A straggler is this many times as far from the middle as the nearest three quarters.
_STRAGGLING = 3


def without_stragglers(points: NDArray[np.float64], kept: NDArray[np.bool_]) -> NDArray[np.float64]:
    """(frames, individuals, 2), with NaN for those so far off that the rest would shrink to a blot, unless `kept`."""
    middles = np.column_stack([pd.DataFrame(points[..., axis]).median(axis=1) for axis in (0, 1)])
    distances = np.linalg.norm(points - middles[:, None], axis=2)
    usual = pd.DataFrame(distances).quantile(0.75, axis=1).to_numpy()[:, None]
    return np.where(((distances > _STRAGGLING * usual) & ~kept)[..., None], np.nan, points)


def framing(
    points: NDArray[np.float64], sessions: NDArray[np.int64], aspect: float, *, follows: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The centre and the height of the view in each frame, which holds all its (frames, any, 2) points.

    A following camera glides within a session, and cuts between sessions.
    """
    low, high = (pd.DataFrame(edge.reduce(points, axis=1)).ffill().bfill().to_numpy() for edge in (np.fmin, np.fmax))
    if not follows:
        low, high = np.broadcast_to(low.min(axis=0), low.shape), np.broadcast_to(high.max(axis=0), high.shape)
    centres, heights = np.empty_like(low), np.empty(len(low))
    for session in np.unique(sessions):
        own = sessions == session
        middles = (low[own] + high[own]) / 2
        lag = gaussian_filter1d(middles, FRAME_RATE / 8, axis=0, mode="nearest") - middles
        # A fast flock would outrun the glide, and the view would have to widen until the flock was a speck.
        slack = _MOST_LAG * (high[own] - low[own]).max(axis=1, keepdims=True)
        centres[own] = middles + lag.clip(-slack, slack)
        reach = np.maximum(high[own] - centres[own], centres[own] - low[own]) / (aspect, 1)
        needed = maximum_filter1d(2 * reach.max(axis=1), 2 * FRAME_RATE + 1, mode="nearest")
        heights[own] = gaussian_filter1d(needed, FRAME_RATE / 3, mode="nearest", truncate=3)
    return centres, np.maximum(heights, heights.max() / 1000 or 1) * _MARGIN
