"""What the player in the browser draws: an outline of the tracks, and binary blocks of steps."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.errors import NotFoundError
from leaderdyn.figures.style import colour
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.model import Tracks

_BLOCK_POSITIONS = 24_000
_ROUTE_POINTS = 6_000


def outline(tracks: Tracks, *, has_factions: bool) -> dict[str, Any]:
    """The ids, the clock, and a thinned route of each individual for the overview map."""
    clock = tracks.clock
    points = max(20, _ROUTE_POINTS // len(tracks.ids))
    steps = np.unique(np.linspace(0, tracks.steps - 1, points).astype(int))
    routes = _flat(tracks, steps).transpose(1, 0, 2)
    return {
        "ids": tracks.ids,
        "colours": [colour(index) for index in range(len(tracks.ids))],
        "hasFactions": has_factions,
        "steps": tracks.steps,
        "blockSteps": _block_steps(tracks),
        "unit": tracks.unit,
        "kind": clock.kind,
        "interval": clock.interval,
        "sessions": [{"step": step, "time": clock.times[step]} for step in clock.session_starts],
        "routes": [
            [[float(f"{value:.6g}") for value in xy] for xy in route if not np.isnan(xy[0])] for route in routes
        ],
    }


def block(tracks: Tracks, factions: pd.DataFrame | Truth | None, index: int) -> bytes:
    """(steps, individuals, 2) float32 positions, then (steps, individuals, 2) int16 leaders, or -1 for none."""
    length = _block_steps(tracks)
    start, end = index * length, min((index + 1) * length, tracks.steps)
    if start >= end:
        raise NotFoundError("The tracks end before that block.")
    leaders = np.full((end - start, len(tracks.ids), 2), -1, dtype="<i2")
    if isinstance(factions, Truth):
        leaders[:, :, 0] = factions.leader[:, start:end].T
    elif factions is not None:
        _fill_leaders(leaders, factions, pd.Index(tracks.ids), start)
    return _flat(tracks, np.arange(start, end)).astype("<f4").tobytes() + leaders.tobytes()


def _fill_leaders(leaders: NDArray[np.int16], factions: pd.DataFrame, ids: pd.Index, start: int) -> None:
    """Factions may overlap. The two that are kept are those in which the individual stays longest."""
    stays = factions[(factions["start_step"] < start + len(leaders)) & (factions["end_step"] > start)]
    stays = stays.iloc[np.argsort(stays["end_step"] - stays["start_step"], kind="stable")]
    leader_of, member_of = (ids.get_indexer(stays[role]) for role in ("leader", "member"))
    for first, last, leader, member in zip(stays["start_step"], stays["end_step"], leader_of, member_of, strict=True):
        during = leaders[max(first - start, 0) : last - start, member]
        during[:, 1] = during[:, 0]
        during[:, 0] = leader


def _block_steps(tracks: Tracks) -> int:
    return max(100, _BLOCK_POSITIONS // len(tracks.ids))


def _flat(tracks: Tracks, steps: NDArray[np.int64]) -> NDArray[np.float64]:
    """(steps, individuals, 2), measured from the first known position, since float32 is too coarse for UTM."""
    origin = tracks.plan(*np.unravel_index(tracks.observed.argmax(), tracks.observed.shape))
    return tracks.plan(np.arange(len(tracks.ids)), steps[:, None]) - origin
