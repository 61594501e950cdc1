"""Putting every individual's fixes on one regular grid of times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.memory import require_memory
from leaderdyn.core.threads import in_threads
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks import limits
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.clock import Clock
from leaderdyn.tracks.fixes import EXAMPLES, Fixes
from leaderdyn.tracks.gridding.fragments import fragments
from leaderdyn.tracks.gridding.rhythm import Rhythm
from leaderdyn.tracks.gridding.sampling import TOLERANCE, Sessions, find_origins, find_sessions
from leaderdyn.tracks.model import MUCH_FILLED, Note, Tracks

# Sessions lie this many steps apart on the axis, so that fixes beyond their end steps stay in order.
_SESSION_SPACING = 2
# Shares of missing positions that could change who is found to lead.
_MUCH_OF_ALL = 0.05
_MUCH_OF_ONE = 0.15
# The memory beside the positions: marks of what was seen or filled, and the working arrays of one track.
_MARKS_A_CELL, _BYTES_A_STEP = 4, 200


@dataclass(frozen=True)
class _Axis:
    """One scale for the steps and the fixes, in units of a step."""

    clock: Clock
    steps: NDArray[np.float64]
    sessions: Sessions
    origins: NDArray[np.float64]
    """For each session, a time on its grid."""
    shifts: NDArray[np.float64]
    """For each session, the place of its origin."""
    stride: float
    """The steps in one of the intervals that gaps are counted in. Above 1 only after resampling to shorter steps."""

    def places(self, fixes: Fixes, own: slice) -> NDArray[np.float64]:
        """Of one individual's fixes."""
        place: NDArray[np.float64] = fixes.time[own] - self.sessions.for_fixes(self.origins, own)
        place /= self.clock.interval
        place += self.sessions.for_fixes(self.shifts, own)
        return place


@dataclass(frozen=True)
class _Tally:
    """Positions that share a fate, each counted under a fix."""

    positions: int = 0
    fixes: int = 0
    examples: tuple[int, ...] = ()

    @classmethod
    def of(cls, fixes: NDArray[np.intp]) -> "_Tally":
        """From the fix of each position, in order."""
        distinct = fixes[np.diff(fixes, prepend=-1) > 0]
        return cls(len(fixes), len(distinct), tuple(distinct[:EXAMPLES].tolist()))

    def __add__(self, other: "_Tally") -> "_Tally":
        examples = (*self.examples, *other.examples)[:EXAMPLES]
        return _Tally(self.positions + other.positions, self.fixes + other.fixes, examples)


@dataclass(frozen=True)
class _Account:
    """What became of one individual's fixes, and of the steps between them."""

    unused: _Tally = _Tally()
    aligned: _Tally = _Tally()
    filled: _Tally = _Tally()
    missing: _Tally = _Tally()


def onto_grid(
    fixes: Fixes, rhythm: Rhythm, options: ReadOptions, jumps: NDArray[np.bool_], teleports: NDArray[np.bool_]
) -> Tracks:
    """Tracks from clean, planar fixes. Nothing is extrapolated, and nothing interpolated across a break.

    Nor is it across the moves from one fix to the next that are marked as `jumps` or `teleports`. The steps on both
    sides of a teleport are also left empty, so that no window holds it.
    """
    axis = _lay_axis(fixes, rhythm, options.session_break)
    positions = np.empty((len(fixes.ids), len(axis.steps), fixes.coordinates.shape[1]))
    filled, observed = np.zeros(positions.shape[:2], bool), np.zeros(positions.shape[:2], bool)
    barred, bounds = jumps | teleports, fixes.bounds()

    def fill(one: int) -> _Account:
        track, own = positions[one], slice(bounds[one], bounds[one + 1])
        track[:] = np.nan
        if own.start == own.stop:
            return _Account()
        place = axis.places(fixes, own)
        bridged, account = _fill_track(track, _snapped(place), fixes, own, axis, rhythm.max_gap, barred)
        filled[one, bridged] = True
        _empty_around(track, place, axis, np.flatnonzero(teleports[own]))
        observed[one] = ~np.isnan(track[:, 0])
        return account

    accounts = list(in_threads(fill, range(len(fixes.ids))))
    known = np.array([np.count_nonzero(own) for own in observed])
    notes = (
        *fixes.notes,
        *_session_notes(fixes, axis, options.session_break),
        *_gap_notes(fixes, accounts, known, rhythm.max_gap),
        *_sparse_notes(fixes, accounts, known, observed),
    )
    return Tracks(
        positions,
        fixes.ids,
        axis.clock,
        fixes.unit,
        notes,
        centre=fixes.centre,
        filled=filled if filled.any() else None,
    )


def _lay_axis(fixes: Fixes, rhythm: Rhythm, session_break: int) -> _Axis:
    interval = rhythm.step
    sessions = find_sessions(fixes, rhythm.interval, session_break)
    starts, ends, origins = sessions.starts, sessions.ends, find_origins(fixes, sessions, rhythm.interval)
    first = np.ceil((starts - origins) / interval - TOLERANCE)
    spans = (np.floor((ends - origins) / interval + TOLERANCE) - first + 1).clip(min=1)
    cause = fragments(fixes) if spans.sum() * len(fixes.ids) > 2 * len(fixes.time) else ""
    fewer = (
        f"{cause}Take longer steps under {setting('step')}, keep a shorter period or fewer individuals, "
        f"or lower {setting('session_break')}."
    )
    if spans.sum() * len(fixes.ids) > limits.MAX_GRID_CELLS:
        raise InputError(
            f"{fixes.name}: {count(len(fixes.ids), 'individual')} over {spans.sum():,.0f} steps exceed the "
            f"limit of {limits.MAX_GRID_CELLS:,} positions. {fewer}"
        )
    size = spans.sum() * (len(fixes.ids) * (8 * fixes.coordinates.shape[1] + _MARKS_A_CELL) + _BYTES_A_STEP)
    grid = f"{fixes.name}: a grid of {count(len(fixes.ids), 'individual')} over {spans.sum():,.0f} steps"
    require_memory(size, grid, fewer)
    lengths = spans.astype(np.intp)
    first_steps = np.cumsum(lengths) - lengths
    of_step = np.repeat(np.arange(len(starts)), lengths)
    steps = np.arange(len(of_step), dtype=float)
    times = origins[of_step] + (steps + (first - first_steps)[of_step]) * interval
    if (np.diff(times) <= 0).any():
        raise InputError(
            f"{fixes.name}: the sessions lie closer together than one step of the grid. "
            f"Take shorter steps under {setting('step')}, or check {setting('session_column')}."
        )
    shifts = first_steps - first + _SESSION_SPACING * np.arange(len(starts))
    clock = Clock(times, interval, fixes.time_kind, tuple(first_steps.tolist()))
    return _Axis(clock, steps + _SESSION_SPACING * of_step, sessions, origins, shifts, rhythm.interval / rhythm.step)


def _snapped(place: NDArray[np.float64]) -> NDArray[np.float64]:
    """One individual's places, with the fix nearest to each step moved onto it if within the tolerance."""
    step = np.rint(place)
    distance = place - step
    np.abs(distance, out=distance)
    rivals = step[1:] == step[:-1]
    if distance.max() <= TOLERANCE and not rivals.any():
        return step
    closer = distance[1:] < distance[:-1]
    beaten = np.r_[rivals & closer, False] | np.r_[False, rivals & ~closer]
    return np.where((distance <= TOLERANCE) & ~beaten, step, place)


def _fill_track(
    track: NDArray[np.float64],
    place: NDArray[np.float64],
    fixes: Fixes,
    own: slice,
    axis: _Axis,
    max_gap: int,
    barred: NDArray[np.bool_],
) -> tuple[NDArray[np.intp], _Account]:
    """Gives the steps at which it bridged a gap, and the account of the track."""
    session = axis.sessions.for_fixes(np.arange(len(axis.origins), dtype=np.int32), own)
    coordinates = fixes.coordinates[own]
    used = _copy_fixes_on_steps(track, place, session, coordinates, axis)

    first, end = np.searchsorted(axis.steps, place[0]), np.searchsorted(axis.steps, place[-1], side="right")
    steps = first + np.flatnonzero(np.isnan(track[first:end, 0]))
    before = np.searchsorted(place, axis.steps[steps], side="right") - 1
    span = place[before + 1] - place[before]
    gap = np.rint(span / axis.stride) - 1
    within = session[before + 1] == session[before]
    bridged = within & (gap <= max_gap) & ~barred[own][before]
    aligned, filled, missing = (
        _Tally.of(own.start + before[which])
        for which in (bridged & (gap <= 0), bridged & (gap > 0), within & (gap > max_gap))
    )

    steps, before = steps[bridged], before[bridged]
    share = (axis.steps[steps] - place[before]) / span[bridged]
    track[steps] = coordinates[before] + share[:, None] * (coordinates[before + 1] - coordinates[before])
    used[before] = used[before + 1] = True
    unused = _Tally.of(own.start + np.flatnonzero(~used))
    return steps[gap[bridged] > 0], _Account(unused, aligned, filled, missing)


def _copy_fixes_on_steps(
    track: NDArray[np.float64],
    place: NDArray[np.float64],
    session: NDArray[np.int32],
    coordinates: NDArray[np.float64],
    axis: _Axis,
) -> NDArray[np.bool_]:
    """Gives which fixes those are."""
    steps = place.astype(np.intp)
    steps -= _SESSION_SPACING * session
    on_step: NDArray[np.bool_] = axis.steps.take(steps, mode="clip") == place
    # Rounding can give two fixes one place.
    on_step[:-1] &= place[:-1] != place[1:]
    if not on_step.all():
        steps, coordinates = steps[on_step], coordinates.compress(on_step, axis=0)
    # NumPy scatters single numbers several times as fast as short rows.
    for target, values in zip(track.T, coordinates.T, strict=True):
        target[steps] = values
    return on_step


def _empty_around(track: NDArray[np.float64], place: NDArray[np.float64], axis: _Axis, moves: NDArray[np.intp]) -> None:
    before = np.searchsorted(axis.steps, place[moves] + TOLERANCE) - 1
    after = np.searchsorted(axis.steps, place[moves + 1] - TOLERANCE)
    track[np.r_[before, after].clip(0, len(axis.steps) - 1)] = np.nan


def _session_notes(fixes: Fixes, axis: _Axis, session_break: int) -> Iterator[Note]:
    clock = axis.clock
    if len(clock.session_starts) == 1:
        return
    named = "" if fixes.session is None else "where a named one begins and "
    yield Note(
        "changed",
        f"Split into {len(clock.session_starts):,} sessions, {named}at breaks of more than "
        f"{clock.length(round(session_break * axis.stride))} in which nobody was recorded.",
        tuple(f"one starts at {clock.label(step)}" for step in clock.session_starts[1:4]),
    )


def _gap_notes(fixes: Fixes, accounts: list[_Account], known: NDArray[np.intp], max_gap: int) -> Iterator[Note]:
    def after(tally: _Tally) -> tuple[str, ...]:
        return tuple(f"after {fixes.place(index)}" for index in tally.examples)

    def extent(tally: _Tally) -> str:
        return f"{count(tally.positions, 'position')} in {count(tally.fixes, 'gap')}"

    if (aligned := sum((own.aligned for own in accounts), _Tally())).positions:
        text = f"Interpolated {count(aligned.positions, 'position')} from fixes that were out of step."
        yield Note("changed", text, after(aligned))
    if (filled := sum((own.filled for own in accounts), _Tally())).positions:
        text = f"Filled {extent(filled)} of at most {count(max_gap, 'step')}, along straight lines."
        yield Note("filled", text, after(filled))
    if (missing := sum((own.missing for own in accounts), _Tally())).positions:
        text = f"Left {extent(missing)} of more than {count(max_gap, 'step')} missing."
        lost = np.array([own.missing.positions for own in accounts])
        spanned = lost + known
        much = lost.sum() > _MUCH_OF_ALL * spanned.sum() or (lost > _MUCH_OF_ONE * spanned).any()
        yield Note("warning" if much else "dropped", text, after(missing))
    if (unused := sum((own.unused for own in accounts), _Tally())).fixes:
        text = f"Left out {count(unused.fixes, 'fix', 'fixes')} lying between the steps of the grid."
        yield Note("dropped", text, tuple(map(fixes.place, unused.examples)))


def _sparse_notes(
    fixes: Fixes, accounts: list[_Account], known: NDArray[np.intp], observed: NDArray[np.bool_]
) -> Iterator[Note]:
    filled = np.array([own.filled.positions for own in accounts])
    if sparse := [f'"{fixes.ids[index]}"' for index in np.flatnonzero(filled > known / 4)]:
        yield Note(
            "warning",
            f"{MUCH_FILLED} of {listing(sparse)} are filled in. A filled track turns too "
            "early or too late, which can look like leading or following. Compare with "
            f"{setting('max_gap')} set to 0.",
        )
    if absent := [f'"{fixes.ids[index]}"' for index in np.flatnonzero(known == 0)]:
        yield Note("warning", f"No position of {listing(absent)} could be put on the grid.")
    shared = observed.sum(axis=0, dtype=np.min_scalar_type(len(observed))) > 1
    in_company = (observed & shared).any(axis=1)
    alone = [f'"{fixes.ids[index]}"' for index in np.flatnonzero((known > 0) & ~in_company)]
    if alone and len(fixes.ids) > 1:
        yield Note(
            "warning", f"Never recorded at the same time as another, so can neither lead nor follow: {listing(alone)}."
        )
