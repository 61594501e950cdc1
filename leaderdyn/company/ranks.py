"""Rank from front to back within moving subgroups (after Robitaille et al. 2019), which takes only two fixes."""

import numpy as np
import pandas as pd

from leaderdyn.company.subgroups import Labels
from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.following.network import Sightings, sampled
from leaderdyn.tracks.model import Tracks

# Below this mean of the members' directions, they go all ways and have no front.
_LEAST_POLARISATION = 0.5
_BATCH_CELLS = 400_000


def rank_table(tracks: Tracks, labels: Labels, moving: Flags) -> pd.DataFrame:
    """The `front_ranks` table. A subgroup heads in the mean of its members' directions to their next fixes."""
    batches = np.array_split(np.arange(tracks.steps), labels.size // _BATCH_CELLS + 1)
    return pd.concat([_ranks_at(steps, tracks, labels, moving) for steps in batches], ignore_index=True)


def _ranks_at(steps: Ints, tracks: Tracks, labels: Labels, moving: Flags) -> pd.DataFrame:
    step, who, subgroup, ahead = _places(tracks, labels, moving, steps)
    columns = {
        "step": step,
        "id": pd.array(tracks.ids, dtype="str").take(who),
        "rank": pd.Series(-ahead).groupby(subgroup).rank().to_numpy(),
        "members": np.bincount(subgroup)[subgroup],
        "ahead": ahead,
    }
    return pd.DataFrame(columns)


def who_is_behind(tracks: Tracks, labels: Labels, moving: Flags) -> Sightings:
    steps, stride = sampled(np.flatnonzero((labels >= 0).any(axis=0)), len(labels))
    places = pd.DataFrame(
        dict(zip(("step", "who", "subgroup", "ahead"), _places(tracks, labels, moving, steps), strict=True))
    )
    pairs = places.merge(places, on=["step", "subgroup"]).query("ahead_x < ahead_y")
    step, follower, leader = pairs[["step", "who_x", "who_y"]].to_numpy().T
    return Sightings(step, follower, leader, stride)


def _places(tracks: Tracks, labels: Labels, moving: Flags, steps: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """For each member of a subgroup that has a front: the step, who it is, the subgroup, and how far it is ahead."""
    steps = steps[~np.isin(steps + 1, [*tracks.clock.session_starts, tracks.steps])]
    at, who = np.nonzero(labels[:, steps].T >= 0)
    step = steps[at]
    subgroup = pd.factorize(step * len(labels) + labels[who, step])[0]
    places = tracks.positions[who, step]
    moves = tracks.positions[who, step + 1] - places
    lengths = np.linalg.norm(moves, axis=1)
    heads = (lengths > 0) & moving[who, step]
    directions = np.where(heads[:, None], moves, 0) / np.where(heads, lengths, 1)[:, None]
    way, centre = (np.column_stack([np.bincount(subgroup, axis) for axis in one.T]) for one in (directions, places))
    members, movers, strength = np.bincount(subgroup), np.bincount(subgroup, heads), np.linalg.norm(way, axis=1)
    kept = ((movers > 1) & (strength >= _LEAST_POLARISATION * movers))[subgroup]
    subgroup = subgroup[kept]
    offsets = places[kept] - centre[subgroup] / members[subgroup, None]
    ahead = (offsets * way[subgroup]).sum(axis=1) / strength[subgroup]
    return step[kept], who[kept], subgroup, ahead
