"""Who turns first (Nagy et al. 2010, Nature 464), and who travels in front."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.threads import for_each, in_threads
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.leadership.factions import leading_steps
from leaderdyn.tracks.model import Tracks

TURNS_FIRST, ONLY_IN_FRONT, UNCLEAR = "turns first", "only in front", "too few turns to tell"

_MOST_STEPS = 20_000
_LAGS = 30
_LEAST_CORRELATION = 0.5
# At the best lag, the mismatch of two headings must be this much smaller than at the farthest lags.
_LEAST_PROMINENCE = 0.5
# Turns that are repeated change both headings about equally. With less than this share, the peak is the other's doing.
_LEAST_OWN_TURNING = 0.25


@dataclass(frozen=True, eq=False)
class Headings:
    """Unit velocities, which are 0 wherever an individual is missing or nearly still."""

    tracks: Tracks
    window: int
    units: NDArray[np.float32]
    moving: NDArray[np.bool_]
    """(steps, individuals): who has a heading."""
    session: Ints

    @classmethod
    def of(cls, tracks: Tracks, window: int) -> "Headings":
        stride = max(1, window // 20)
        size, _, dimensions = tracks.positions.shape
        # Individuals lie side by side in memory, since they are compared step by step.
        units = np.zeros((tracks.steps, dimensions, size), dtype=np.float32).transpose(2, 0, 1)
        session, positions = tracks.clock.session_of(np.arange(tracks.steps)), kernel_inputs(tracks, None)[0]

        def head(individual: int) -> None:
            moves, speeds = _moves(positions[individual], session, stride)
            brisk = np.quantile(speeds[speeds > 0], 0.95) if speeds.any() else 0
            _point(moves, speeds, 0.1 * float(brisk), units[individual, stride // 2 :])

        for_each(head, range(len(units)))
        return cls(tracks, window, units, np.ascontiguousarray(units.transpose(1, 2, 0).any(axis=1)), session)

    def delays(self, who: Ints, steps: Ints) -> tuple[Floats, Floats]:
        """(who, individuals): by how many steps each column repeats the row's turns, and their correlation then.

        The delay is NaN where no lag stands out, or where the row goes straight and has no turns to repeat.
        """
        steps = steps[:: len(steps) // _MOST_STEPS + 1]
        spacing = _lag_spacing(self.window)
        reach = max(2, self.window // 2 // spacing)
        lags = np.arange(-reach, reach + 1) * spacing
        if len(who) == 1:
            products, both = _agreement_with_one(
                self.units.transpose(1, 2, 0), self.moving, self.session, who[0], steps, lags
            )
        else:
            products, both = np.stack([self._agreement(who, steps, lag) for lag in lags.tolist()], axis=1)
        curves = np.where(both >= self.window, products / np.maximum(both, 1), -1).astype(float)

        best = curves.argmax(axis=0)
        inner = best.clip(1, len(lags) - 2)
        before, peak, after = (np.take_along_axis(curves, (inner + step)[None], 0)[0] for step in (-1, 0, 1))
        far = np.maximum(curves[0], curves[-1])
        clear = (best == inner) & (peak >= _LEAST_CORRELATION) & (curves.min(axis=0) > -1)
        clear &= peak - far > np.maximum(_LEAST_PROMINENCE * (1 - far), 1e-4)
        own_turning = 1 - far[np.arange(len(who)), who]
        clear &= own_turning[:, None] >= _LEAST_OWN_TURNING * (peak - far)
        # The top of the parabola through three points lies between the lags.
        between = 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-12)
        return np.where(clear, lags[inner] + between * spacing, np.nan), peak

    def _agreement(self, who: Ints, steps: Ints, lag: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """(who, individuals): the sum of the cosines at one lag, and the number of steps at which both move."""
        (own, own_moves), (other, moves) = (_lagged(self.units, self.session, steps, by) for by in (0, lag))
        return own[who] @ other.T, own_moves[who] @ moves.T


@njit(nogil=True, cache=True)
def _moves(track: Floats, session: Ints, stride: int) -> tuple[Floats, Floats]:
    moves, speeds = np.zeros((max(0, len(track) - stride), track.shape[1])), np.zeros(max(0, len(track) - stride))
    for step in range(len(moves)):
        if session[step] == session[step + stride] and not np.isnan(track[step + stride, 0] - track[step, 0]):
            square = 0.0
            for axis in range(track.shape[1]):
                moves[step, axis] = track[step + stride, axis] - track[step, axis]
                square += moves[step, axis] ** 2
            speeds[step] = np.sqrt(square)
    return moves, speeds


@njit(nogil=True, cache=True)
def _point(moves: Floats, speeds: Floats, least: float, units: NDArray[np.float32]) -> None:
    for step in range(len(moves)):
        if speeds[step] > least:
            for axis in range(moves.shape[1]):
                units[step, axis] = moves[step, axis] / speeds[step]


@njit(nogil=True, cache=True)
def _lagged(units: NDArray[np.float32], session: Ints, steps: Ints, lag: int) -> tuple[NDArray, NDArray]:
    """Everyone's headings `lag` after these steps, end to end, and whether it has one then."""
    size, length, dimensions = units.shape
    taken, moves = np.zeros((size, len(steps) * dimensions), np.float32), np.zeros((size, len(steps)), np.float32)
    for at, step in enumerate(steps):
        if 0 <= step + lag < length and session[step + lag] == session[step]:
            for individual in range(size):
                for axis in range(dimensions):
                    taken[individual, at * dimensions + axis] = units[individual, step + lag, axis]
                    if units[individual, step + lag, axis] != 0:
                        moves[individual, at] = 1
    return taken, moves


@njit(nogil=True, cache=True)
def _agreement_with_one(
    units: NDArray[np.float32], moving: NDArray[np.bool_], session: Ints, who: int, steps: Ints, lags: Ints
) -> tuple[Floats, Floats]:
    """As `Headings._agreement` for all lags, (lags, 1, individuals), from (steps, dimensions, individuals)."""
    length, dimensions, size = units.shape
    products, both = np.zeros((len(lags), 1, size)), np.zeros((len(lags), 1, size))
    for step in steps:
        if not moving[step, who]:
            continue
        for at, lag in enumerate(lags):
            later = step + lag
            if 0 <= later < length and session[later] == session[step]:
                for axis in range(dimensions):
                    own = np.float64(units[step, axis, who])
                    for other in range(size):
                        products[at, 0, other] += own * units[later, axis, other]
                for other in range(size):
                    both[at, 0, other] += moving[later, other]
    return products, both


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
    leading = leading_steps(membership, tracks)

    def check(leader: int) -> tuple[str, float, str]:
        name, leads = tracks.ids[leader], leading[leader]
        followers = stays[name].reindex(tracks.ids, fill_value=0).to_numpy() >= leads.sum() / 4
        followers[leader] = False
        # At a handover everyone turns to the new leader at once, so a spell's ends are left out.
        settled = minimum_filter1d(leads, 2 * headings.window + 1, mode="nearest")
        delays = headings.delays(np.array([leader]), np.flatnonzero(settled))[0][0, followers]
        clear = delays[~np.isnan(delays)]
        delay = float(np.median(clear)) if len(clear) >= max(1, len(delays) / 2) else np.nan
        first = delay >= delay_resolution(headings.window)
        return name, delay, UNCLEAR if np.isnan(delay) else TURNS_FIRST if first else ONLY_IN_FRONT

    rows = list(in_threads(check, np.flatnonzero(leading.any(axis=1)).tolist()))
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
