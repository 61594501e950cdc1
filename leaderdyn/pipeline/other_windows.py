"""Whether a verdict that rests on retracing holds at other windows. The other lines have their own ladder of scales."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import in_phases, phase
from leaderdyn.core.stages import aside
from leaderdyn.evidence.lines import LINES
from leaderdyn.evidence.lines.movement import Movement
from leaderdyn.evidence.verdict import Judgement
from leaderdyn.following.planning import affordable_windows
from leaderdyn.following.windows import Windows
from leaderdyn.leadership.inference import infer_factions
from leaderdyn.settings import Settings

# Past this many steps of all pairs, a part of the recording is enough to show a rival: so many blocks of its travel.
_WHOLE_UP_TO = 2_000_000
_BLOCKS = 12
_WINDOWS_IN_A_BLOCK = 8
_LEAST_PART = 1 / 24
# A window that suits nobody names nobody: its top one must be retraced this much, beside the verdict's.
_RIVAL = 0.6


@phase("Trying other windows", keeps_title=True)
def at_other_windows(found: Judgement, movement: Movement, windows: Windows, settings: Settings) -> Judgement:
    standing, part = found.herds[0]["retraced"], _excerpt(movement)
    herd, least = standing.herd, _RIVAL * np.nanmax(standing.estimate.value)
    tops: list[int] = []

    def vary(change: dict[str, object]) -> None:
        with suppress(InputError), aside():
            # Dropping rare sets of leaders is slow, and does not decide the top one.
            other = settings.model_copy(update=change | {"min_gain": 0})
            [varied] = affordable_windows(part.tracks, other)
            factions = infer_factions(part.tracks, varied, part.chosen, other).factions
            [reading] = LINES["retraced"].measure(replace(part, factions=factions, window=varied.length))
            values = reading.sums[:, herd].sum(axis=0) / np.maximum(reading.weights[:, herd].sum(axis=0), 1)
            if values.max() >= least:
                tops.append(int(herd[values.argmax()]))

    in_phases(vary, [one for one in settings.detector.variations(windows, settings) if "window" in one])
    rival = next((one for one in tops if one not in found.leaders), None)
    return replace(found, firm=found.firm and bool(tops) and rival is None, rival=rival)


def _excerpt(movement: Movement) -> Movement:
    """Evenly spread blocks, each as a session of its own. The factions are left for the caller to replace."""
    tracks, size = movement.tracks, len(movement.tracks.ids)
    wanted = max(_WHOLE_UP_TO / (size * (size - 1) / 2), _LEAST_PART * tracks.steps)
    length = max(int(wanted / _BLOCKS), _WINDOWS_IN_A_BLOCK * movement.window)
    if _BLOCKS * length >= len(movement.steps):
        return movement
    starts = movement.steps[np.arange(_BLOCKS) * len(movement.steps) // _BLOCKS]
    steps = (starts[:, None] + np.arange(length)).ravel()
    steps = steps[steps < tracks.steps]
    opens = (np.diff(steps, prepend=-2) > 1) | np.isin(steps, tracks.clock.session_starts)
    clock = replace(tracks.clock, times=tracks.clock.times[steps], session_starts=tuple(np.flatnonzero(opens).tolist()))
    return replace(
        movement,
        tracks=replace(tracks, positions=tracks.positions.take(steps, axis=1), clock=clock, filled=None),
        labels=movement.labels.take(steps, axis=1),
        travel=replace(movement.travel, moving=movement.travel.moving.take(steps, axis=1)),
        chosen=movement.chosen[steps],
    )
