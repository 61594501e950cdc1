"""The rhythm of a recording: its interval, its sessions and the phase of each."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from leaderdyn.tracks.fixes import Fixes

TOLERANCE = 0.1001
"""A fix within this share of a step from a grid point is on it: a tenth, and room for rounding error."""

_PHASE_BINS = 20
_PHASE_SAMPLE = 100_000


def find_interval(fixes: Fixes) -> float:
    """The usual time from one fix of an individual to its next, in clean fixes."""
    waits = np.where(np.diff(fixes.individual) == 0, np.diff(fixes.time), np.inf)
    known = waits[np.isfinite(waits)]
    usual = float(np.quantile(known, 0.5, method="lower"))
    # Where most fixes fail, the median wait is several steps.
    for parts in (4, 3, 2):
        if np.mean(np.abs(known * parts / usual - 1) < 0.02) >= 0.25:
            usual /= parts
            break
    if fixes.time_kind == "frames" and usual.is_integer():
        return usual
    interval, error = _fit_interval(fixes.time, np.abs(waits / usual - 1) < 0.45)
    return next((simple for simple in _simple_intervals(interval) if abs(simple - interval) <= error), interval)


def _fit_interval(time: NDArray[np.float64], one_step: NDArray[np.bool_]) -> tuple[float, float]:
    """The slope of time over steps within unbroken runs of fixes, and how far off it may be.

    One wait between rounded times is too coarse: its error would add up to whole steps along a track.
    """
    starts = np.flatnonzero(np.r_[True, ~one_step])
    lengths = np.diff(starts, append=len(time))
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


def find_sessions(time: NDArray[np.float64], interval: float, session_break: int) -> NDArray[np.float64]:
    """The time of the first fix in each session."""
    moments = np.unique(time)
    empty_steps = np.rint(np.diff(moments) / interval) - 1
    return moments[np.r_[True, empty_steps > session_break]]


def find_origins(
    time: NDArray[np.float64], session: NDArray[np.intp], starts: NDArray[np.float64], interval: float
) -> NDArray[np.float64]:
    """For each session, a grid time near its start, chosen so that most of its fixes are on the grid."""
    # A sample settles a phase. Smaller sessions are taken whole.
    share = _PHASE_SAMPLE / np.bincount(session)
    sample = np.random.default_rng(0).random(len(time), np.float32) < share[session]
    time, session = time[sample], session[sample]
    phase = (time - starts[session]) / interval % 1
    bins = session * _PHASE_BINS + np.rint(phase * _PHASE_BINS).astype(np.intp) % _PHASE_BINS
    counts = np.bincount(bins, minlength=len(starts) * _PHASE_BINS).reshape(-1, _PHASE_BINS)
    # The mode and not the mean: one collar out of step must not pull the grid off all the others.
    centre = counts.argmax(axis=1) / _PHASE_BINS
    for _ in range(4):
        offset = phase - centre[session]
        offset -= np.rint(offset)
        near = np.abs(offset) <= TOLERANCE
        offset *= near
        members = np.bincount(session, near).clip(min=1)
        centre += np.bincount(session, offset) / members
    jitter = np.sqrt(np.bincount(session, offset**2) / members)
    origins = starts + centre * interval

    # A grid that is within the jitter of round times is put on them, the roundest winning.
    slack = np.minimum(2 * jitter * interval + 0.0025 * min(interval, 1), TOLERANCE / 2 * interval)
    rounded = origins
    for unit in sorted({0.001, 0.01, 0.1, 1, 60, 3600, interval}):
        candidate = np.rint(origins / unit) * unit
        rounded = np.where(np.abs(candidate - origins) <= slack, candidate, rounded)
    return rounded
