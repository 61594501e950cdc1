"""The individuals and the time that the settings select.

Individuals are left out before anything is inferred. Time is left out afterwards, so that who leads at a moment does
not depend on the range that is looked at.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.core.arrays import Flags
from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count, listing
from leaderdyn.leadership.events import Events
from leaderdyn.leadership.factions import Factions
from leaderdyn.pipeline.company import Company
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


def selected_individuals(tracks: Tracks, settings: Settings) -> Tracks:
    """The tracks of those named in `among`, in the data's order."""
    if settings.among is None or set(settings.among) == set(tracks.ids):
        return tracks
    if unknown := [f'"{name}"' for name in settings.among if name not in tracks.ids]:
        raise InputError(
            f"Among individuals (--among): these tracks have no {listing(unknown)}. "
            f"Their ids are {listing(list(tracks.ids), most=20)}."
        )
    if len(settings.among) < 2:
        raise InputError("Among individuals (--among): following takes at least two. Choose another as well.")
    kept = [at for at, name in enumerate(tracks.ids) if name in settings.among]
    return replace(
        tracks,
        positions=tracks.positions[kept],
        ids=tuple(tracks.ids[at] for at in kept),
        jumps=None,
        filled=None if tracks.filled is None else tracks.filled[kept],
        attributes={name: tuple(values[at] for at in kept) for name, values in tracks.attributes.items()},
    )


def selected_steps(tracks: Tracks, settings: Settings) -> NDArray[np.bool_]:
    """Which steps lie both in the range and in the sessions that were chosen."""
    steps, sessions = np.arange(tracks.steps), len(tracks.clock.session_starts)
    chosen = np.zeros(tracks.steps, dtype=bool)
    chosen[settings.from_step : settings.to_step] = True
    if settings.sessions:
        if settings.sessions[-1] > sessions:
            raise InputError(
                f"Sessions (--sessions): there is no session {settings.sessions[-1]}. "
                f"These tracks have {count(sessions, 'session')}."
            )
        chosen &= np.isin(tracks.clock.session_of(steps) + 1, settings.sessions)
    if not (chosen & tracks.observed.any(axis=0)).any():
        raise InputError(
            f"Nobody is tracked in the time that was selected. The steps run from 0 to {tracks.steps:,}. "
            "Choose another range (--from-step, --to-step) or other sessions (--sessions)."
        )
    return chosen


def steps_in_scope(scope: str, chosen: Flags, events: Events, factions: Factions, company: Company | None) -> Flags:
    """Those of the chosen steps over which shares are taken."""
    if scope != "travel" or company is None:
        # With no faction at all, no event could hold any.
        return events.restrict(chosen, scope if len(factions.span) else "all")
    if not (travel := chosen & company.on_the_move)[factions.spans.covered(len(chosen))].any():
        raise InputError(
            'No step lies in the scope "travel": the group never travels together. '
            "Set Time to summarise (--scope) to all."
        )
    return travel


def open_periods(periods: pd.DataFrame, steps: int) -> NDArray[np.int64]:
    """For each step, how many rows of a table with a `start_step` and an `end_step` hold it."""
    begun, ended = (
        np.bincount(periods[edge].to_numpy(int), minlength=steps + 1) for edge in ("start_step", "end_step")
    )
    return np.cumsum(begun - ended)[:steps]


def selection_phrases(tracks: Tracks, settings: Settings) -> list[str]:
    """The selection in words, or nothing if all is selected."""
    clock, phrases = tracks.clock, []
    if settings.from_step or settings.to_step:
        last = min(settings.to_step or tracks.steps, tracks.steps) - 1
        phrases.append(f"from {clock.label(settings.from_step or 0)} to {clock.label(last)}")
    if settings.sessions:
        phrases.append(f"in session{'s' * (len(settings.sessions) > 1)} {listing(list(map(str, settings.sessions)))}")
    if settings.among:
        phrases.append(f"among {listing([name for name in tracks.ids if name in settings.among])}")
    return phrases
