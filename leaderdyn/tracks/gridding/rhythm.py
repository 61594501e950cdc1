"""The step of the grid: the recording's own, that of its bursts, or the one that the user asks for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.options import SECONDS_IN, seconds_in
from leaderdyn.core.wording import count, duration, listing
from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.gridding.sampling import find_interval, simplest, unrounded, usual_wait
from leaderdyn.tracks.model import Note

_ENOUGH_WAITS = 10
# A window needs more steps than this.
_SHORT_BURST = 10


@dataclass(frozen=True)
class Rhythm:
    step: float
    """Of the grid."""
    interval: float
    """What gaps and breaks are counted in: the step, or the time between fixes if that is longer."""
    max_gap: int


def find_rhythm(fixes: Fixes, options: ReadOptions) -> tuple[Fixes, Rhythm]:
    """The rhythm of clean fixes, and the fixes with notes on it and with any rounding of their times undone."""
    waits = fixes.waits()
    if not np.isfinite(waits).any():
        raise InputError(
            f"{fixes.name}: no individual has two fixes in one session, so there are no tracks. "
            f"Check {setting('session_column')} and {setting('id_column')}."
        )
    if exact := unrounded(fixes, waits):
        time, interval = exact
        note = Note(
            "changed", f"The times are coarsely rounded. They were put back on {1 / interval:g} steps a second."
        )
        fixes = replace(fixes, time=time).noting(note)
        own, _ = _own_waits(fixes, fixes.waits())
    else:
        own, usual = _own_waits(fixes, waits)
        # Collars set to a slightly different rate would pull the interval to one that nobody has.
        other_rate = np.abs(own / usual - 1) > 0.08
        fitted = np.where(other_rate[fixes.individual[:-1]], np.inf, waits) if other_rate.any() else waits
        interval = find_interval(fixes.time, fitted, usual, whole=fixes.time_kind == "frames")
    if options.step is not None:
        step = _chosen_step(fixes, options, options.step, interval)
        fixes = fixes.noting(*_resampling_notes(fixes, step, interval))
    else:
        fixes, step = _allowing_for_bursts(fixes, waits, interval)
    rhythm = Rhythm(step, max(step, interval), _longest_gap(fixes, options.max_gap, max(step, interval)))
    return fixes.noting(*_rate_notes(fixes, own, rhythm)), rhythm


def step_text(fixes: Fixes, step: float) -> str:
    """A step as the user would type it."""
    if fixes.time_kind == "frames":
        return f"{step:g}"
    unit, size = next((pair for pair in (("h", 3600), ("min", 60)) if step % pair[1] == 0), ("s", 1))
    return np.format_float_positional(step / size, precision=6, fractional=False, trim="-") + unit


def _length(fixes: Fixes, time: float) -> str:
    return f"{time:g} frame{'' if time == 1 else 's'}" if fixes.time_kind == "frames" else duration(time)


def _own_waits(fixes: Fixes, waits: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """Each individual's usual wait, NaN if it has too few fixes to tell, and the group's."""
    own = np.full(len(fixes.ids), np.nan)
    for index, (start, end) in enumerate(pairwise(fixes.bounds())):
        known = waits[start : max(end - 1, start)]
        known = known if fixes.session is None else known[np.isfinite(known)]
        if len(known) >= _ENOUGH_WAITS:
            own[index] = usual_wait(known)
    if np.isnan(own).all():
        return own, usual_wait(waits[np.isfinite(waits)])
    # Each individual has one vote, however many fixes it has. In a tie the slower wins, as it needs no filling.
    return own, float(np.nanquantile(own, 0.5, method="higher"))


def _allowing_for_bursts(fixes: Fixes, waits: NDArray[np.float64], interval: float) -> tuple[Fixes, float]:
    """The step is that of the bursts if they are too short to compare within, or are not simultaneous."""
    firsts = np.flatnonzero(np.r_[True, waits > 5 * interval])
    starts = fixes.take(firsts)
    periods = starts.waits()
    known = periods[np.isfinite(periods)]
    if len(known) < _ENOUGH_WAITS:
        return fixes, interval
    sizes = np.sort(np.diff(firsts, append=len(fixes.time)))
    # The burst of the median fix, so that a few short ones do not reduce a long recording to a step.
    usual, size = usual_wait(known), int(sizes[sizes.cumsum().searchsorted(len(fixes.time) / 2)])
    if size < 2 or (size - 1) * interval > usual / 5 or np.mean(np.abs(known / usual - 1) < 0.15) < 0.6:
        return fixes, interval
    period = find_interval(starts.time, periods, usual, whole=fixes.time_kind == "frames")
    apart = np.diff(np.sort(starts.time))
    together = len(fixes.ids) == 1 or np.mean(apart < size * interval / 2) > 0.25
    what = (
        f"The fixes come in bursts of about {size}, {_length(fixes, interval)} apart, every {_length(fixes, period)}."
    )
    if size > _SHORT_BURST and together:
        text = f"{what} To compare across bursts, set {setting('step')} to {step_text(fixes, period)}."
        return fixes.noting(Note("guessed", text)), interval
    text = f"{what} Each is one step. To compare within them, set {setting('step')} to {step_text(fixes, interval)}."
    return fixes.noting(Note("guessed", text)), period


def _chosen_step(fixes: Fixes, options: ReadOptions, text: str, interval: float) -> float:
    match = re.fullmatch(r"(\d{1,12}(?:\.\d{0,20})?|\.\d{1,20})\s*([a-z]*)", text.lower())
    sizes: dict[str, float] = {"steps?": interval}
    if fixes.time_kind == "frames":
        sizes["|frames?"] = 1
        fix = f"These tracks count frames. Give a number of them, such as 5, or set {setting('frame_rate')}."
    else:
        sizes |= SECONDS_IN
        sizes |= {"|frames?": 1 / options.frame_rate} if options.frame_rate else {"frames?": interval}
        fix = 'Give a duration above 0, such as 10s or 2min, or a number of steps, such as "5 steps".'
    for unit, size in sizes.items():
        if match and re.fullmatch(unit, match[2]) and (step := float(match[1]) * size) >= 1e-6:
            # A rate such as 29.97 a second cannot be typed exactly as a duration.
            whole = round(step / interval) * interval
            return whole if abs(whole - step) < 1e-5 * step else step
    raise InputError(f'{setting("step")} cannot be "{text}". {fix}')


def _longest_gap(fixes: Fixes, length: int | str, interval: float) -> int:
    if isinstance(length, int):
        return length
    if fixes.time_kind == "frames":
        raise InputError(
            f'{setting("max_gap")} cannot be "{length}": these tracks count frames, of unknown length. '
            f"Give it in steps, or set {setting('frame_rate')}."
        )
    # Down, so that no longer gap is filled. The allowance is for a rate that cannot be typed exactly.
    return int(seconds_in(length) / interval * (1 + 1e-5))


def _resampling_notes(fixes: Fixes, step: float, interval: float) -> Iterator[Note]:
    change = f"Resampled from one step every {_length(fixes, interval)} to one every {_length(fixes, step)}."
    if step > interval:
        yield Note("changed", f"{change} Each step takes the position at its time, and nothing is averaged.")
    elif step < interval:
        yield Note(
            "warning",
            f"{change} The added positions lie on straight lines and hold no new information: a delay shorter "
            f"than {_length(fixes, interval)} cannot be trusted.",
        )


def _rate_notes(fixes: Fixes, own: NDArray[np.float64], rhythm: Rhythm) -> Iterator[Note]:
    slow = np.flatnonzero(np.rint(own / rhythm.interval) - 1 > rhythm.max_gap)
    if len(slow):
        names = listing([f'"{fixes.ids[index]}"' for index in slow])
        slowest = simplest(own[slow].max(), own[slow].max() / 50)
        yield Note(
            "warning",
            f"Most fixes of {count(len(slow), 'individual')} are too far apart for steps of "
            f"{_length(fixes, rhythm.step)}, so they will hardly be found to lead or follow: {names}. "
            f"To include them, set {setting('step')} to {step_text(fixes, slowest)}.",
        )
