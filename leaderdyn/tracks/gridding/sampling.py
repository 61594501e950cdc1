"""The rhythm of a recording: its interval, its sessions and the phase of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.threads import slices
from leaderdyn.tracks.fixes import CACHED_FIXES, Fixes

TOLERANCE = 0.1001
"""A fix within this share of a step from a grid point is on it: a tenth, and room for rounding error."""

_FEWEST_ROUNDED = 20
_FITTED_FIXES = 1_000_000
_PHASE_BINS = 20
_PHASE_SAMPLE = 100_000


@dataclass(frozen=True)
class Sessions:
    """The periods of recording, and the runs of sorted fixes that each lie in one session and one track."""

    starts: NDArray[np.float64]
    """The time of each session's first fix."""
    ends: NDArray[np.float64]
    runs: NDArray[np.intp]
    """Where each run begins, and where the last one ends."""
    of_run: NDArray[np.intp]

    def for_fixes(self, values: NDArray[Any], track: slice) -> NDArray[Any]:
        """From a value for each session, one for each fix of an individual."""
        first, end = np.searchsorted(self.runs, [track.start, track.stop])
        return np.repeat(values[self.of_run[first:end]], np.diff(self.runs[first : end + 1]))


def usual_wait(waits: NDArray[np.float64]) -> float:
    """The usual time from one fix to the next, roughly."""
    waits = waits[:: len(waits) // _PHASE_SAMPLE + 1]
    usual = float(np.quantile(waits, 0.5, method="lower"))
    # Where most fixes fail, the median wait is several steps.
    for parts in (4, 3, 2):
        if np.mean(np.abs(waits * parts / usual - 1) < 0.02) >= 0.25:
            return float(np.quantile(waits[np.abs(waits * parts / usual - 1) < 0.02], 0.5, method="lower"))
    return usual


def find_interval(time: NDArray[np.float64], waits: NDArray[np.float64], usual: float, whole: bool) -> float:
    """The exact interval, from all waits near the usual one. `whole` says that the times count frames."""
    if whole and usual.is_integer():
        return usual
    one_step = np.concatenate([np.abs(waits[part] / usual - 1) < 0.45 for part in slices(len(waits), CACHED_FIXES)])
    return simplest(*_fit_interval(time, one_step))


def unrounded(fixes: Fixes, own_waits: NDArray[np.float64]) -> tuple[NDArray[np.float64], float] | None:
    """The true times and their interval, if steady times were rounded to a large share of a step.

    At 60 frames a second and two decimals, the waits are 0.01 and 0.02 s. Unlike 100 frames a second with
    some lost, such times never stray from a straight line by more than the rounding.
    """
    head = own_waits[:_PHASE_SAMPLE][np.isfinite(own_waits[:_PHASE_SAMPLE])]
    if fixes.time_kind == "frames" or len(head) < _FEWEST_ROUNDED:
        return None
    shortest = float(np.quantile(head, 0.02))
    quantum = 10.0 ** np.floor(np.log10(shortest * 1.001))
    short = round(shortest / quantum)
    # Whole seconds with waits of one and two are far likelier to have lost fixes.
    if (short == 1 and quantum >= 1) or not _alternate(head / quantum, short):
        return None
    moments = np.unique(fixes.time)
    waits = np.diff(moments) / quantum
    if not _alternate(waits, short):
        return None
    one_step = (waits > short - 0.5) & (waits < short + 1.5)
    interval = simplest(*_fit_interval(moments, one_step))
    session = np.r_[0, np.cumsum(waits > 5 * (short + 1))]
    elapsed = moments - moments[np.flatnonzero(np.diff(session, prepend=-1))][session]
    turns = np.exp(2j * np.pi * elapsed / interval)
    phase = np.arctan2(np.bincount(session, turns.imag), np.bincount(session, turns.real)) / (2 * np.pi)
    for steps in (moments / interval, elapsed / interval - phase[session]):
        exact = moments + (np.rint(steps) - steps) * interval
        if np.abs(exact - moments).max() <= 0.6 * quantum and (np.diff(exact) > interval / 2).all():
            return exact[np.searchsorted(moments, fixes.time)], interval
    return None


def _alternate(waits: NDArray[np.float64], short: int) -> bool:
    """Whether most waits are this whole number or the next, and both are common."""
    shares = [float(np.mean(np.abs(waits - wait) < 0.01)) for wait in (short, short + 1)]
    return sum(shares) > 0.7 and min(shares) > (0.1 if short == 1 else 0.02)


def simplest(interval: float, error: float) -> float:
    """The interval that a person would most likely have set, within this error."""
    return next((simple for simple in _simple_intervals(interval) if abs(simple - interval) <= error), interval)


def _fit_interval(time: NDArray[np.float64], one_step: NDArray[np.bool_]) -> tuple[float, float]:
    """The slope of time over steps within unbroken runs of fixes, and how far off it may be.

    One wait between rounded times is too coarse: its error would add up to whole steps along a track.
    """
    starts = np.flatnonzero(np.r_[True, ~one_step])
    lengths = np.diff(starts, append=len(time))
    # The longest runs tell the most, and a million fixes tell enough.
    longest = np.argsort(-lengths, kind="stable")
    longest = longest[: np.searchsorted(np.cumsum(lengths[longest]), _FITTED_FIXES) + 1]
    firsts, lengths = starts[longest], lengths[longest]
    starts = np.cumsum(lengths) - lengths
    time = time[np.arange(lengths.sum()) + np.repeat(firsts - starts, lengths)]
    steps = np.arange(len(time)) - np.repeat(starts + (lengths - 1) / 2, lengths)
    elapsed = time - np.repeat(time[starts], lengths)
    elapsed -= np.repeat(np.add.reduceat(elapsed, starts) / lengths, lengths)
    spread = float(steps @ steps)
    slope = float(steps @ elapsed) / spread
    elapsed -= slope * steps
    jitter = float(np.sqrt(elapsed @ elapsed / max(len(time) - len(starts) - 1, 1)))
    # Floating point alone rounds a date to a fraction of a microsecond.
    jitter = max(jitter, float(np.spacing(np.abs(time).max())))
    # The second term allows for clocks that wander, whose errors do not average out.
    return slope, max(4 * jitter / spread**0.5, 2 * jitter / lengths.max(), slope * 1e-9)


def _simple_intervals(interval: float) -> Iterator[float]:
    """Intervals near this one that a person might have set, the simplest first."""
    for unit in (3600, 60):
        if interval > 0.9 * unit:
            yield float(round(interval / unit) * unit)
    for digits in range(1, 8):
        yield float(f"{interval:.{digits}g}")
        if interval < 1:
            yield 1 / float(f"{1 / interval:.{digits}g}")


def find_sessions(fixes: Fixes, interval: float, session_break: int) -> Sessions:
    """A session starts after each long break in which nobody has a fix, and where a named one begins."""
    longest_wait = (session_break + 1.5) * interval
    runs = np.flatnonzero(np.r_[True, fixes.waiting_over(longest_wait), True])
    begun, ended = fixes.time[runs[:-1]], fixes.time[runs[1:] - 1]
    order = np.argsort(begun)
    breaks = begun[order][1:] - np.maximum.accumulate(ended[order])[:-1]
    starts = begun[order][np.r_[True, breaks > longest_wait]]
    if fixes.session is not None:
        named = np.full(len(fixes.session_names), np.inf)
        np.minimum.at(named, fixes.session[runs[:-1]], begun)
        starts = np.union1d(starts, named[np.isfinite(named)])
    of_run = np.searchsorted(starts[1:], begun, side="right")
    ends = np.full(len(starts), -np.inf)
    np.maximum.at(ends, of_run, ended)
    return Sessions(starts, ends, runs, of_run)


def _phase_sample(fixes: Fixes, sessions: Sessions, interval: float) -> NDArray[np.intp]:
    """The fixes that settle each session's phase. Small sessions are taken whole."""
    # Fixes that come faster than the steps fit any phase, and so have no say.
    voters = np.r_[True, fixes.waiting_over(0.55 * interval)]
    silent = np.diff(np.searchsorted(np.flatnonzero(~voters), sessions.runs))
    votes = np.bincount(sessions.of_run, np.diff(sessions.runs) - silent, len(sessions.starts))
    is_dense = votes > (sessions.ends - sessions.starts) / interval / 4
    share = np.where(is_dense, _PHASE_SAMPLE / votes.clip(min=1), 0).astype(np.float32)
    random = np.random.default_rng(0)
    for start, end in pairwise(fixes.bounds()):
        voters[start:end] &= random.random(end - start, np.float32) < sessions.for_fixes(share, slice(start, end))
    return np.flatnonzero(voters)


def find_origins(fixes: Fixes, sessions: Sessions, interval: float) -> NDArray[np.float64]:
    """For each session, a grid time near its start, chosen so that most of its fixes are on the grid."""
    starts, sample = sessions.starts, _phase_sample(fixes, sessions, interval)
    session = np.repeat(sessions.of_run, np.diff(np.searchsorted(sample, sessions.runs)))
    phase = (fixes.time[sample] - starts[session]) / interval
    phase -= np.floor(phase)
    bins = session * _PHASE_BINS + np.rint(phase * _PHASE_BINS).astype(np.intp) % _PHASE_BINS
    counts = np.bincount(bins, minlength=len(starts) * _PHASE_BINS).reshape(-1, _PHASE_BINS)
    # The mode and not the mean: one collar out of step must not pull the grid off all the others.
    centre = counts.argmax(axis=1) / _PHASE_BINS
    for _ in range(4):
        offset = phase - centre[session]
        offset -= np.rint(offset)
        near = np.abs(offset) <= TOLERANCE
        offset *= near
        members = np.bincount(session, near, len(starts)).clip(min=1)
        shift = np.bincount(session, offset, len(starts)) / members
        if not shift.any():
            break
        centre += shift
    jitter = np.sqrt(np.bincount(session, offset**2, len(starts)) / members)
    origins = starts + centre * interval

    # A grid that is within the jitter of round times is put on them, the roundest winning.
    slack = np.minimum(2 * jitter * interval + 0.0025 * min(interval, 1), TOLERANCE / 2 * interval)
    rounded = origins
    for unit in sorted({0.001, 0.01, 0.1, 1, 60, 3600, interval}):
        candidate = np.rint(origins / unit) * unit
        rounded = np.where(np.abs(candidate - origins) <= slack, candidate, rounded)
    return rounded
