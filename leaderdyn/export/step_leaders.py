"""Who leads at each step, as one long table."""

import numpy as np
import pandas as pd

from leaderdyn.pipeline.selection import open_periods
from leaderdyn.result import Analysis


def step_leaders(result: Analysis) -> pd.DataFrame:
    """A row for each step and leader. A step with no leader has one row with none; one not analysed has no row."""
    tracks = result.tracks
    unled = open_periods(result.density, tracks.steps) > 0
    parts = []
    for leader, stays in result.factions.groupby("leader"):
        members = open_periods(stays, tracks.steps)
        steps = np.flatnonzero(members)
        unled[steps] = False
        parts.append((steps, np.full(len(steps), tracks.ids.index(str(leader))), members[steps] - 1))
    steps = np.flatnonzero(unled)
    parts.append((steps, np.full(len(steps), -1), np.zeros_like(steps)))
    steps, leaders, followers = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort([leaders, steps])
    return pd.DataFrame(
        {
            "step": steps[order],
            "time": tracks.clock.start_times(steps[order]),
            "session": tracks.clock.session_of(steps[order]) + 1,
            "leader": pd.array([*tracks.ids, ""], dtype="str").take(leaders[order]),
            "followers": followers[order],
        }
    )
