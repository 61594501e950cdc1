"""Lines of evidence: leadership by measures that owe nothing to the following network."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.evidence.headings import Headings, delay_resolution, front_positions
from leaderdyn.evidence.pulls import pulls_and_anchors


@dataclass(frozen=True, eq=False)
class Movement:
    """What a line is measured on."""

    headings: Headings
    steps: Ints
    """Those at which someone leads, or all the chosen ones if nobody does."""
    chosen: Flags
    min_pull: float

    @cached_property
    def delays(self) -> tuple[Floats, Floats]:
        delays, correlations = self.headings.delays(np.arange(len(self.headings.tracks.ids)), self.steps)
        return np.where(np.eye(len(delays), dtype=bool), np.nan, (delays - delays.T) / 2), correlations

    @cached_property
    def pulls(self) -> tuple[Ints, Ints]:
        tracks = self.headings.tracks
        if not self.chosen.all():
            tracks = replace(tracks, positions=np.where(self.chosen[:, None], tracks.positions, np.nan))
        return pulls_and_anchors(tracks, self.min_pull)


@dataclass(frozen=True)
class Line:
    """One meaning of leading."""

    label: str
    """It completes "top by…"."""
    meaning: str
    unit: str
    measure: Callable[[Movement], ArrayLike]
    """A value for each individual, which is NaN where the data cannot support one."""
    null: Callable[[int], float] = lambda window: 0
    """The value that shows no leading, given the window."""


LINES = {
    "delay_steps": Line(
        "turning first",
        "How much earlier it turns than the others",
        "steps",
        lambda movement: pd.DataFrame(movement.delays[0]).mean(axis=1),
        delay_resolution,
    ),
    "front": Line(
        "being in front",
        "How far it is ahead of the group's centre",
        "the tracks' unit",
        lambda movement: front_positions(movement.headings, movement.steps),
    ),
    "pulls": Line(
        "pulling others along",
        "How often it walked away, and the other closed the gap",
        "",
        lambda movement: movement.pulls[0].sum(axis=1),
    ),
}
"""By their columns in `cross_checks`."""


def cross_check_tables(movement: Movement) -> dict[str, pd.DataFrame]:
    """The `cross_checks`, `heading_delays` and `pulls` tables."""
    ids = pd.array(movement.headings.tracks.ids, dtype="str")
    (delays, correlations), (pulls, anchors) = movement.delays, movement.pulls
    lines = {name: line.measure(movement) for name, line in LINES.items()}
    first, second = turns = np.nonzero(delays > 0)
    starter, other = walks = np.nonzero(pulls + anchors)
    by_turns = {"delay_steps": delays[turns], "correlation": correlations[turns]}
    by_walks = {"pulls": pulls[walks], "anchors": anchors[walks]}
    return {
        "cross_checks": pd.DataFrame({"id": ids, **lines, "anchors": anchors.sum(axis=1)}),
        "heading_delays": pd.DataFrame({"first": ids.take(first), "second": ids.take(second), **by_turns}),
        "pulls": pd.DataFrame({"starter": ids.take(starter), "other": ids.take(other), **by_walks}),
    }
