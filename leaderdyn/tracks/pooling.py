"""Several trials of one group as the sessions of one set of tracks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.gridding.projection import recentred
from leaderdyn.tracks.gridding.sessions import round_shifts
from leaderdyn.tracks.limits import MAX_GRID_CELLS
from leaderdyn.tracks.model import Note, Tracks

# Steps that are found from timestamps differ by rounding, as 29.97 and 30 frames a second do.
_STEP_TOLERANCE = 0.002
_TIMES = {"utc": "dates in a known zone", "local": "dates with no zone", "seconds": "seconds", "frames": "frames"}


@dataclass(frozen=True)
class _Session:
    trial: int
    first: int
    end: int
    starts: float
    ends: float
    """The time of its last step."""


def pool_tracks(trials: Sequence[Tracks], names: Sequence[str] | None = None) -> Tracks:
    """The trials one after another, each with its own sessions. The same id in two of them is one individual.

    Trials with dates keep their times, and go in the order of those. Others go in the order given.

    Parameters
    ----------
    trials : list of Tracks
    names : list of str, optional
        For the notes and for messages.

    Examples
    --------
    >>> import leaderdyn
    >>> trials = [leaderdyn.simulate_group(individuals=6, events=1, seed=seed).tracks for seed in (1, 2)]
    >>> len(leaderdyn.pool_tracks(trials).clock.sessions)
    2
    """
    titles = _titles(len(trials), names)
    require_poolable(trials, names)
    centre = trials[0].centre if all(trial.centre for trial in trials) else None
    trials = [recentred(trial, centre) if centre else trial for trial in trials]
    ids = tuple(dict.fromkeys(name for trial in trials for name in trial.ids))
    place = {name: at for at, name in enumerate(ids)}
    sessions = _sessions(trials)
    shifts = _shifts(trials)
    bounds = np.cumsum([0, *(session.end - session.first for session in sessions)])
    positions = np.full((len(ids), bounds[-1], trials[0].positions.shape[2]), np.nan)
    times, filled = np.empty(bounds[-1]), np.zeros(positions.shape[:2], dtype=bool)
    contexts: dict[str, list[tuple[int, int, str]]] = {}
    for session, (first, end) in zip(sessions, pairwise(bounds), strict=True):
        trial, own = trials[session.trial], slice(session.first, session.end)
        times[first:end] = trial.clock.times[own] + shifts[session.trial]
        for name, track in zip(trial.ids, trial.positions, strict=True):
            positions[place[name], first:end] = track[own]
        for name, periods in trial.contexts.items():
            cuts = ((max(start, own.start), min(stop, own.stop), label) for start, stop, label in periods)
            shift = int(first) - own.start
            contexts.setdefault(name, []).extend((a + shift, b + shift, label) for a, b, label in cuts if a < b)
        if trial.filled is not None:
            filled[[place[name] for name in trial.ids], first:end] = trial.filled[:, own]
    offsets = {trial.clock.utc_offset for trial in trials}
    clock = replace(
        trials[0].clock,
        times=times,
        session_starts=tuple(map(int, bounds[:-1])),
        utc_offset=offsets.pop() if len(offsets) == 1 else None,
    )
    attributes, disputes = _attributes(trials, ids)
    notes = (
        *_notes(trials, titles, ids, sessions, shifts),
        *disputes,
        *(
            replace(note, text=f"In {title}: {note.text}", steps=())
            for title, trial in zip(titles, trials, strict=True)
            for note in trial.notes
        ),
    )
    marks = filled if filled.any() else None
    return Tracks(positions, ids, clock, trials[0].unit, notes, None, attributes, centre, marks, contexts)


def require_poolable(trials: Sequence[Tracks], names: Sequence[str] | None = None) -> None:
    """Refuse trials that would make a misleading whole."""
    if len(trials) < 2:
        raise InputError("Pooling takes at least two data sets. Choose another as well.")
    named = list(zip(_titles(len(trials), names), trials, strict=True))
    for title, trial in named[1:]:
        for (one, fix), (other, _) in zip(_form(trials[0]), _form(trial), strict=True):
            if one != other:
                raise InputError(f"{named[0][0]} has {one}, but {title} has {other}. {fix}")
        if abs(trial.clock.interval / trials[0].clock.interval - 1) > _STEP_TOLERANCE:
            raise InputError(
                f"{named[0][0]} has a step of {_step(trials[0])}, but {title} has one of {_step(trial)}. "
                f"Read them again with the same value under {setting('step')}."
            )
    for at, (title, trial) in enumerate(named):
        if set(trial.ids).isdisjoint(name for other in (*trials[:at], *trials[at + 1 :]) for name in other.ids):
            raise InputError(
                f"{title} shares no id with the rest: it has {listing(trial.ids, most=4)}. "
                "Individuals are matched by id, so give each the same one in every trial."
            )
    for (title, trial), (other_title, twin) in combinations(named, 2):
        if _is_copy(trial, twin):
            raise InputError(f"{title} and {other_title} hold the same tracks, which would count twice. Leave one out.")
    for before, after in pairwise(_sessions(trials) if trials[0].clock.has_dates else []):
        if after.starts <= before.ends:
            raise InputError(
                f"{named[before.trial][0]} and {named[after.trial][0]} both cover "
                f"{trials[after.trial].clock.label(after.first)}, so they are not separate trials. "
                f"Leave one out, or read it again with other times under {setting('start')} and {setting('end')}."
            )
    size, steps = len({name for trial in trials for name in trial.ids}), sum(trial.steps for trial in trials)
    if size * steps > MAX_GRID_CELLS:
        raise InputError(
            f"Together these are {size:,} individuals by {steps:,} steps, and the limit is {MAX_GRID_CELLS:,} "
            f"positions. Pool fewer, or read them again with a longer step under {setting('step')}."
        )


def _titles(size: int, names: Sequence[str] | None) -> list[str]:
    return [f'"{name}"' for name in names or (f"trial {at + 1}" for at in range(size))]


def _form(tracks: Tracks) -> list[tuple[str, str]]:
    """What trials must agree in, each with the way to make them agree."""
    clock = tracks.clock
    return [
        (
            f"times in {_TIMES[clock.kind]}",
            f"Read them again with a {setting('time_zone' if clock.has_dates else 'frame_rate')}, so that both "
            "have the same kind of time.",
        ),
        (
            f"positions in {tracks.unit or 'an unknown unit'}",
            f"Read them again with the same {setting('unit')}, and a {setting('scale')} if need be.",
        ),
        (count(tracks.positions.shape[2], "dimension"), f'Read them again with {setting("z_column")} set to "none".'),
    ]


def _step(tracks: Tracks) -> str:
    return f"{tracks.clock.interval:g} {'s' if tracks.clock.step_seconds else 'frames'}"


def _is_copy(one: Tracks, other: Tracks) -> bool:
    """Whether everyone that they share has the same track in both."""
    shared = [(at, other.ids.index(name)) for at, name in enumerate(one.ids) if name in other.ids]
    same = (np.array_equal(one.positions[here], other.positions[there], equal_nan=True) for here, there in shared)
    return bool(shared) and all(same)


def _sessions(trials: Sequence[Tracks]) -> list[_Session]:
    sessions = [
        _Session(at, first, end, trial.clock.times[first], trial.clock.times[end - 1])
        for at, trial in enumerate(trials)
        for first, end in trial.clock.sessions
    ]
    return sorted(sessions, key=lambda session: session.starts) if trials[0].clock.has_dates else sessions


def _shifts(trials: Sequence[Tracks]) -> list[float]:
    """Trials with dates keep their times."""
    if trials[0].clock.has_dates:
        return [0.0] * len(trials)
    starts, ends = np.array([trial.clock.times[[0, -1]] for trial in trials]).T
    return list(round_shifts(starts, ends, trials[0].clock.interval))


def _notes(
    trials: Sequence[Tracks], titles: list[str], ids: tuple[str, ...], sessions: list[_Session], shifts: list[float]
) -> list[Note]:
    places = []
    for at, title in enumerate(titles):
        numbers = [str(number) for number, session in enumerate(sessions, 1) if session.trial == at]
        later = f", with {shifts[at]:,.0f} {'s' if trials[at].clock.step_seconds else 'frames'} added to its times"
        places.append(f"{title} is session{'s' * (len(numbers) > 1)} {listing(numbers)}{later * bool(shifts[at])}")
    text = f"Pooled {len(trials):,} trials. The same id in two of them is one individual. {'; '.join(places)}."
    notes = [Note("changed", text)]
    for title, trial in zip(titles, trials, strict=True):
        if absent := [name for name in ids if name not in trial.ids]:
            notes.append(Note("warning", f"{title} has no track of {listing(absent)}, who count as unseen in it."))
    if len(steps := dict.fromkeys(map(_step, trials))) > 1:
        notes.append(Note("changed", f"Steps of {listing(list(steps))} all count as {_step(trials[0])}."))
    return notes


def _attributes(trials: Sequence[Tracks], ids: tuple[str, ...]) -> tuple[dict[str, tuple[str, ...]], list[Note]]:
    """Every trial's attributes. A value on which two trials disagree is left unknown."""
    told: dict[str, dict[str, set[str]]] = {}
    for trial in trials:
        for attribute, values in trial.attributes.items():
            said = told.setdefault(attribute, {name: set() for name in ids})
            for name, value in zip(trial.ids, values, strict=True):
                said[name] |= {value} - {""}
    agreed = {
        attribute: tuple(min(values) if len(values) == 1 else "" for values in said.values())
        for attribute, said in told.items()
    }
    disputed = [f"{what} of {name}" for what, said in told.items() for name, values in said.items() if len(values) > 1]
    note = Note("dropped", f"The trials disagree on the {listing(disputed)}, which is left unknown.")
    return agreed, [note] if disputed else []
