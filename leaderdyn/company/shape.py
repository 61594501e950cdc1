"""The state of the whole group over time: its order (Couzin et al. 2002), its shape and its speed."""

import numpy as np
import pandas as pd

from leaderdyn.company.travel import Travel, heading_steps, moves_around
from leaderdyn.core.arrays import Flags, Floats
from leaderdyn.following.neighbours import nearest_distances
from leaderdyn.tracks.model import Tracks

MOST_ROWS, _FEWEST_ROWS = 5000, 500
_MOST_DISTANCES = 50_000_000
_FEWEST_FOR_A_SHAPE = 4


def state_table(tracks: Tracks, travel: Travel, chosen: Flags) -> pd.DataFrame:
    """The `group_state` table, at evenly spaced steps. Only those who are moving have a heading."""
    steps = np.flatnonzero(chosen & (tracks.observed.sum(axis=0) > 1))
    most = int(np.clip(_MOST_DISTANCES // len(tracks.ids) ** 2, _FEWEST_ROWS, MOST_ROWS))
    steps = steps[:: -(-len(steps) // most) or 1]
    places, seen, length = tracks.positions[:, steps], tracks.observed[:, steps], heading_steps(travel.span)
    offsets = places - _mean(places)
    moves = moves_around(tracks, steps, length)
    headings = _unit(np.where((travel.moving[:, steps] & seen)[:, :, None], moves, np.nan))
    # Tracks along a line have no second axis, and so no turning.
    outward, y = _unit(offsets), min(1, places.shape[2] - 1)
    turning = outward[..., 0] * headings[..., y] - outward[..., y] * headings[..., 0]
    columns = {
        "polarisation": np.linalg.norm(_mean(headings, fewest=2), axis=1),
        "rotation": abs(_mean(turning, fewest=2)),
        "spread": _mean(np.linalg.norm(offsets, axis=2)),
        "speed": _mean(np.linalg.norm(moves, axis=2)) / (length * tracks.clock.interval),
        "elongation": np.where(seen.sum(axis=0) >= _FEWEST_FOR_A_SHAPE, _elongation(offsets), np.nan),
        "nearest_neighbour": _mean(nearest_distances(places.swapaxes(0, 1)).T),
    }
    return pd.DataFrame({"step": steps, "time": tracks.clock.start_times(steps), **columns})


def _mean(values: Floats, fewest: int = 1) -> Floats:
    """Over the individuals who have a value."""
    known = (~np.isnan(values)).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(known >= fewest, known, np.nan)


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=2, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, np.nan)


def _elongation(offsets: Floats) -> Floats:
    """Seen from above: 0 for a round group, and 1 for a line."""
    flat = np.nan_to_num(offsets[:, :, :2]).swapaxes(0, 1)
    axes = np.linalg.eigvalsh(flat.mT @ flat).clip(min=0)
    return 1 - np.sqrt(axes[:, 0] * (flat.shape[2] == 2) / np.where(axes[:, -1] > 0, axes[:, -1], np.nan))
