"""Putting every individual's fixes on one regular grid of times."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.memory import require_memory
from leaderdyn.core.threads import for_each
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks import limits
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.clock import Clock
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.gridding.fragments import fragments
from leaderdyn.tracks.gridding.rhythm import Rhythm
from leaderdyn.tracks.gridding.sampling import TOLERANCE, find_origins, find_sessions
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
    """The steps and the fixes on one scale, in units of a step."""

    clock: Clock
    steps: NDArray[np.float64]
    fixes: NDArray[np.float64]
    session: NDArray[np.int32]
    """Of each fix."""
    stride: float
    """The steps in one of the intervals that gaps are counted in. Above 1 only after resampling to shorter steps."""


@dataclass(frozen=True)
class _Account:
    """For each fix, what became of it and of the steps between it and the individual's next."""

    used: NDArray[np.bool_]
    aligned: NDArray[np.int32]
    filled: NDArray[np.int32]
    missing: NDArray[np.int32]


def onto_grid(
    fixes: Fixes, rhythm: Rhythm, options: ReadOptions, jumps: NDArray[np.bool_], teleports: NDArray[np.bool_]
) -> Tracks:
    """Tracks from clean, planar fixes. Nothing is extrapolated, and nothing interpolated across a break.

    Nor is it across the moves from one fix to the next that are marked as `jumps` or `teleports`. The steps on both
    sides of a teleport are also left empty, so that no window holds it.
    """
    axis = _lay_axis(fixes, rhythm, options.session_break)
    size = len(fixes.time)
    positions = np.full((len(fixes.ids), len(axis.steps), fixes.coordinates.shape[1]), np.nan)
    account = _Account(np.zeros(size, bool), *np.zeros((3, size), np.int32))
    barred = jumps | teleports
    filled, bounds = np.zeros(positions.shape[:2], dtype=bool), fixes.bounds()

    def fill(one: int) -> None:
        own = slice(bounds[one], bounds[one + 1])
        filled[one, _fill_track(positions[one], fixes, own, axis, rhythm.max_gap, barred, account)] = True

    for_each(fill, np.flatnonzero(np.diff(bounds)).tolist())
    _empty_around(positions, fixes, axis, np.flatnonzero(teleports))
    observed = ~np.isnan(positions[:, :, 0])
    notes = (
        *fixes.notes,
        *_session_notes(fixes, axis, options.session_break),
        *_gap_notes(fixes, account, observed, rhythm.max_gap),
        *_sparse_notes(fixes, account, observed),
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
    starts = find_sessions(fixes, rhythm.interval, session_break)
    session = np.searchsorted(starts[1:], fixes.time, side="right").astype(np.int32)
    ends = np.full(len(starts), -np.inf)
    np.maximum.at(ends, session, fixes.time)
    origins = find_origins(fixes, session, starts, ends, rhythm.interval)
    place = fixes.time - origins[session]
    place /= interval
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
    place += (first_steps - first + _SESSION_SPACING * np.arange(len(starts)))[session]
    clock = Clock(times, interval, fixes.time_kind, tuple(first_steps.tolist()))
    return _Axis(clock, steps + _SESSION_SPACING * of_step, place, session, rhythm.interval / rhythm.step)


def _snapped(place: NDArray[np.float64]) -> NDArray[np.float64]:
    """One individual's places, with the fix nearest to each step moved onto it if within the tolerance."""
    step = np.rint(place)
    distance = np.abs(place - step)
    rivals = step[1:] == step[:-1]
    closer = distance[1:] < distance[:-1]
    beaten = np.r_[rivals & closer, False] | np.r_[False, rivals & ~closer]
    return np.where((distance <= TOLERANCE) & ~beaten, step, place)


def _fill_track(
    track: NDArray[np.float64],
    fixes: Fixes,
    own: slice,
    axis: _Axis,
    max_gap: int,
    barred: NDArray[np.bool_],
    account: _Account,
) -> NDArray[np.intp]:
    """Gives the steps at which it bridged a gap."""
    place, session, coordinates = _snapped(axis.fixes[own]), axis.session[own], fixes.coordinates[own]
    steps = np.arange(np.searchsorted(axis.steps, place[0]), np.searchsorted(axis.steps, place[-1], side="right"))
    before = np.searchsorted(place, axis.steps[steps], side="right") - 1
    exact = place[before] == axis.steps[steps]
    track[steps[exact]] = coordinates[before[exact]]
    account.used[own][before[exact]] = True

    steps, before = steps[~exact], before[~exact]
    span = place[before + 1] - place[before]
    gap = np.rint(span / axis.stride) - 1
    within = session[before + 1] == session[before]
    bridged = within & (gap <= max_gap) & ~barred[own][before]
    for tally, which in (
        (account.aligned, bridged & (gap <= 0)),
        (account.filled, bridged & (gap > 0)),
        (account.missing, within & (gap > max_gap)),
    ):
        np.add.at(tally[own], before[which], np.int32(1))

    steps, before = steps[bridged], before[bridged]
    share = (axis.steps[steps] - place[before]) / span[bridged]
    track[steps] = coordinates[before] + share[:, None] * (coordinates[before + 1] - coordinates[before])
    account.used[own][np.r_[before, before + 1]] = True
    return steps[gap[bridged] > 0]


def _empty_around(positions: NDArray[np.float64], fixes: Fixes, axis: _Axis, moves: NDArray[np.intp]) -> None:
    before = np.searchsorted(axis.steps, axis.fixes[moves] + TOLERANCE) - 1
    after = np.searchsorted(axis.steps, axis.fixes[moves + 1] - TOLERANCE)
    for steps in (before, after):
        positions[fixes.individual[moves], steps.clip(0, len(axis.steps) - 1)] = np.nan


def _for_each_individual(fixes: Fixes, tally: NDArray[np.int32]) -> NDArray[np.int64]:
    return np.array([tally[start:end].sum() for start, end in pairwise(fixes.bounds())])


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


def _gap_notes(fixes: Fixes, account: _Account, observed: NDArray[np.bool_], max_gap: int) -> Iterator[Note]:
    def after(tally: NDArray[np.int32]) -> tuple[str, ...]:
        return tuple(f"after {place}" for place in fixes.places(tally > 0))

    def extent(tally: NDArray[np.int32]) -> str:
        return f"{count(int(tally.sum()), 'position')} in {count(int(np.count_nonzero(tally)), 'gap')}"

    if account.aligned.any():
        text = f"Interpolated {count(int(account.aligned.sum()), 'position')} from fixes that were out of step."
        yield Note("changed", text, after(account.aligned))
    if account.filled.any():
        text = f"Filled {extent(account.filled)} of at most {count(max_gap, 'step')}, along straight lines."
        yield Note("filled", text, after(account.filled))
    if account.missing.any():
        text = f"Left {extent(account.missing)} of more than {count(max_gap, 'step')} missing."
        missing = _for_each_individual(fixes, account.missing)
        spanned = missing + observed.sum(axis=1)
        much = missing.sum() > _MUCH_OF_ALL * spanned.sum() or (missing > _MUCH_OF_ONE * spanned).any()
        yield Note("warning" if much else "dropped", text, after(account.missing))
    if (unused := ~account.used).any():
        text = f"Left out {count(int(unused.sum()), 'fix', 'fixes')} lying between the steps of the grid."
        yield Note("dropped", text, fixes.places(unused))


def _sparse_notes(fixes: Fixes, account: _Account, observed: NDArray[np.bool_]) -> Iterator[Note]:
    known = observed.sum(axis=1)
    filled = _for_each_individual(fixes, account.filled)
    if sparse := [f'"{fixes.ids[index]}"' for index in np.flatnonzero(filled > known / 4)]:
        yield Note(
            "warning",
            f"{MUCH_FILLED} of {listing(sparse)} are filled in. A filled track turns too "
            "early or too late, which can look like leading or following. Compare with "
            f"{setting('max_gap')} set to 0.",
        )
    if absent := [f'"{fixes.ids[index]}"' for index in np.flatnonzero(known == 0)]:
        yield Note("warning", f"No position of {listing(absent)} could be put on the grid.")
    in_company = observed[:, observed.sum(axis=0) > 1].any(axis=1)
    alone = [f'"{fixes.ids[index]}"' for index in np.flatnonzero((known > 0) & ~in_company)]
    if alone and len(fixes.ids) > 1:
        yield Note(
            "warning", f"Never recorded at the same time as another, so can neither lead nor follow: {listing(alone)}."
        )
