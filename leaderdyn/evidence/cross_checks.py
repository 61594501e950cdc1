"""Leadership by measures that owe nothing to warping."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.evidence.headings import Headings, front_positions
from leaderdyn.evidence.pulls import pulls_and_anchors
from leaderdyn.leadership.factions import leading_steps
from leaderdyn.result import Analysis


def cross_check_tables(
    result: Analysis, chosen: NDArray[np.bool_], noise: float, threads: int | None
) -> dict[str, pd.DataFrame]:
    """The `cross_checks`, `heading_delays` and `pulls` tables.

    Headings and places are taken while someone leads, or in all the `chosen` steps if nobody does.
    """
    tracks = result.tracks
    ids, size = pd.array(tracks.ids, dtype="str"), len(tracks.ids)
    headings = Headings.of(tracks, result.summary["window_steps"], threads)
    led = leading_steps(result.factions, tracks).any(axis=0)
    steps = np.flatnonzero(led if led.any() else chosen)
    delays, correlations = headings.delays(np.arange(size), steps)
    delays = (delays - delays.T) / 2
    np.fill_diagonal(delays, np.nan)
    first, second = np.nonzero(delays > 0)
    within = tracks if chosen.all() else replace(tracks, positions=np.where(chosen[:, None], tracks.positions, np.nan))
    pulls, anchors = pulls_and_anchors(within, noise)
    starter, other = np.nonzero(pulls + anchors)
    return {
        "cross_checks": pd.DataFrame(
            {
                "id": ids,
                "delay_steps": pd.DataFrame(delays).mean(axis=1),
                "front": front_positions(headings, steps),
                "pulls": pulls.sum(axis=1),
                "anchors": anchors.sum(axis=1),
            }
        ),
        "heading_delays": pd.DataFrame(
            {
                "first": ids.take(first),
                "second": ids.take(second),
                "delay_steps": delays[first, second],
                "correlation": correlations[first, second],
            }
        ),
        "pulls": pd.DataFrame(
            {
                "starter": ids.take(starter),
                "other": ids.take(other),
                "pulls": pulls[starter, other],
                "anchors": anchors[starter, other],
            }
        ),
    }
