"""Who turns first (Nagy et al. 2010, Nature 464), and who travels in front."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from leaderdyn.leadership.factions import leading_steps
from leaderdyn.tracks.model import Tracks

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

TURNS_FIRST, ONLY_IN_FRONT, UNCLEAR = "turns first", "only in front", "too few turns to tell"

_MOST_STEPS = 20_000
_LAGS = 30
_LEAST_CORRELATION = 0.5
# At the best lag, the mismatch of two headings must be this much smaller than at the farthest lags.
_LEAST_PROMINENCE = 0.5


@dataclass(frozen=True, eq=False)
class Headings:
    """Unit velocities, which are 0 wherever an individual is missing or nearly still."""

    tracks: Tracks
    window: int
    units: NDArray[np.float32]

    @classmethod
    def of(cls, tracks: Tracks, window: int) -> "Headings":
        stride = max(1, window // 20)
        units = np.zeros(tracks.positions.shape, dtype=np.float32)
        session = tracks.clock.session_of(np.arange(tracks.steps))
        for unit, track in zip(units, tracks.positions, strict=True):
            moves = np.nan_to_num(track[stride:] - track[:-stride]) * (session[stride:] == session[:-stride])[:, None]
            speeds = np.linalg.norm(moves, axis=1, keepdims=True)
            brisk = np.quantile(speeds[speeds > 0], 0.95) if speeds.any() else 0
            np.divide(moves, speeds, out=unit[stride // 2 :][: len(moves)], where=speeds > 0.1 * brisk)
        return cls(tracks, window, units)

    def delays(self, who: Ints, steps: Ints) -> tuple[Floats, Floats]:
        """(who, individuals): by how many steps each column repeats the row's turns, and their correlation then.

        The delay is NaN where no lag stands out, as on a straight path.
        """
        steps = steps[:: len(steps) // _MOST_STEPS + 1]
        spacing = _lag_spacing(self.window)
        reach = max(2, self.window // 2 // spacing)
        lags = np.arange(-reach, reach + 1) * spacing
        session_of = self.tracks.clock.session_of
        own = self.units[who][:, steps]
        own_moves = own.any(axis=2).astype(np.float32)
        curves = np.empty((len(lags), len(who), len(self.units)))
        for curve, lag in zip(curves, lags, strict=True):
            later = steps + lag
            usable = (later < self.tracks.steps) & (session_of(later) == session_of(steps))
            other = self.units.take(later, axis=1, mode="clip") * usable[:, None]
            both = own_moves @ other.any(axis=2).T.astype(np.float32)
            products = np.tensordot(own, other, ((1, 2), (1, 2)))
            curve[:] = np.where(both >= self.window, products / np.maximum(both, 1), -1)

        best = curves.argmax(axis=0)
        inner = best.clip(1, len(lags) - 2)
        before, peak, after = (np.take_along_axis(curves, (inner + step)[None], 0)[0] for step in (-1, 0, 1))
        far = np.maximum(curves[0], curves[-1])
        clear = (best == inner) & (peak >= _LEAST_CORRELATION) & (curves.min(axis=0) > -1)
        clear &= peak - far > np.maximum(_LEAST_PROMINENCE * (1 - far), 1e-4)
        # The top of the parabola through three points lies between the lags.
        between = 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-12)
        return np.where(clear, lags[inner] + between * spacing, np.nan), peak


def delay_resolution(window: int) -> float:
    """The smallest delay, in steps, that can be told from none."""
    return 0.25 * _lag_spacing(window)


def _lag_spacing(window: int) -> int:
    return -(-window // (2 * _LAGS))


def leader_checks(headings: Headings, membership: pd.DataFrame) -> pd.DataFrame:
    """For each leader: the median delay of its followers' turns while it leads, and what that shows."""
    tracks = headings.tracks
    stays = (
        (membership["end_step"] - membership["start_step"]).groupby([membership["leader"], membership["member"]]).sum()
    )
    rows = []
    for leader, leads in enumerate(leading_steps(membership, tracks)):
        if leads.any():
            name = tracks.ids[leader]
            followers = stays[name].reindex(tracks.ids, fill_value=0).to_numpy() >= leads.sum() / 4
            followers[leader] = False
            # At a handover everyone turns to the new leader at once, so a spell's ends are left out.
            settled = minimum_filter1d(leads, 2 * headings.window + 1, mode="nearest")
            delays = headings.delays(np.array([leader]), np.flatnonzero(settled))[0][0, followers]
            clear = delays[~np.isnan(delays)]
            delay = np.median(clear) if len(clear) >= max(1, len(delays) / 2) else np.nan
            first = delay >= delay_resolution(headings.window)
            rows.append((name, delay, UNCLEAR if np.isnan(delay) else TURNS_FIRST if first else ONLY_IN_FRONT))
    table = pd.DataFrame(rows, columns=["id", "delay_steps", "verdict"])
    return table.astype({"id": "str", "delay_steps": float, "verdict": "str"})


def front_positions(headings: Headings, steps: Ints) -> Floats:
    """Each individual's offset from the group's centre, along the group's heading.

    The centre and the typical offset are medians, so that one stray does not put everyone else in front.
    """
    steps = steps[:: len(steps) // _MOST_STEPS + 1]
    way = headings.units[:, steps].sum(axis=0)
    length = np.linalg.norm(way, axis=1)
    # A group that goes all ways at once has no front.
    has_front = length > 0.5 * headings.tracks.observed[:, steps].sum(axis=0)
    along = pd.DataFrame((headings.tracks.positions[:, steps] * way).sum(axis=2)[:, has_front] / length[has_front])
    return (along - along.median()).median(axis=1).to_numpy()
