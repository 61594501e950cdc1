"""Moves that are too fast to be real: finding them, and leaving them out on request."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count, percent
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.clock import Clock
from leaderdyn.tracks.fixes import EXAMPLES, Fixes
from leaderdyn.tracks.model import Jumps, Note

# A jump is this many times as fast as any move that is borne out, and stands clear of all slower moves.
_TIMES_REAL = 5
_CLEAR_BY = 3
_BEYOND_DOUBT = 30
# Between fixes this many seconds apart, an animal can set off, travel and settle unseen.
UNSEEN_SECONDS = 30
_FASTEST_METRES_A_SECOND = 60
_HABIT_MOVES = 7
_LONGEST_SPIKE = 5
_PLACES = 20


def move_speeds(fixes: Fixes) -> NDArray[np.float64]:
    """From each clean fix to the next. 0 where the next is another's, or in another trial."""
    speeds = np.zeros(len(fixes.time) - 1)
    for start, end in pairwise(fixes.bounds()):
        if end - start > 1:
            waits = fixes.waits(slice(start, end - 1))
            # Over an unusually short wait, the error of a position alone would look fast.
            usual = np.quantile(waits[:: len(waits) // 1000 + 1], 0.5, method="lower")
            np.maximum(waits, usual / 2 if np.isfinite(usual) else 0, out=waits)
            own = speeds[start : end - 1]
            for axis in fixes.coordinates[start:end].T:
                moves = np.diff(axis)
                own += np.square(moves, out=moves)
            np.sqrt(own, out=own)
            own /= waits
            own[np.isinf(own)] = 0
    return speeds


def jump_speed(fixes: Fixes, speeds: NDArray[np.float64]) -> float | None:
    """A speed that parts the impossible moves from the others, if there are any. It takes no species or unit."""
    sample = speeds[:: len(speeds) // 100_000 + 1]
    if not sample.any():
        return None
    ordinary = float(np.quantile(sample[sample > 0], 0.75, method="lower"))
    if speeds.max() <= _TIMES_REAL * ordinary:
        return None
    brisk = np.flatnonzero(speeds > ordinary)
    real = max(ordinary, _fastest_borne_out(fixes, speeds, brisk))
    ranked = np.r_[real, np.sort(speeds[speeds > real])]
    slower, faster = ranked[:-1], ranked[1:]
    cuts = (faster > _TIMES_REAL * real) & ((faster > _CLEAR_BY * slower) | (faster > _BEYOND_DOUBT * real))
    if not cuts.any():
        return None
    low, high = float(slower[cuts.argmax()]), float(faster[cuts.argmax()])
    middle = min(math.sqrt(low * high), _CLEAR_BY * low)
    return next(
        (tidy for digits in range(1, 9) if low * 1.001 < (tidy := float(f"{middle:.{digits}g}")) < high), middle
    )


def _fastest_borne_out(fixes: Fixes, speeds: NDArray[np.float64], brisk: NDArray[np.intp]) -> float:
    """The top speed that is kept up in one direction for two moves, or that is a habit of the animals."""
    speed = speeds[brisk]
    vectors = fixes.coordinates[brisk + 1] - fixes.coordinates[brisk]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    joined = np.diff(brisk) == 1
    turn = np.einsum("ij,ij->i", vectors[1:], vectors[:-1])
    pace = np.minimum(speed[1:], speed[:-1])
    back = joined & (turn < -0.3) & (_CLEAR_BY * pace > np.maximum(speed[1:], speed[:-1]))
    spike = np.r_[back, False] | np.r_[False, back]
    onward = joined & (turn > 0.3) & ~spike[1:] & ~spike[:-1]
    kept_up = float(pace[onward][_lead_away(fixes, brisk[:-1][onward])].max(initial=0))
    if fixes.time_kind == "frames":
        return kept_up
    possible = speed < (_FASTEST_METRES_A_SECOND if fixes.unit == "m" else np.inf)
    trips = brisk[~spike & possible & (speed > kept_up) & (fixes.time[brisk + 1] - fixes.time[brisk] >= UNSEEN_SECONDS)]
    return max(kept_up, _fastest_habit(fixes, speeds, trips))


def _lead_away(fixes: Fixes, pairs: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which pairs of moves are not soon undone, as they are when wrong fixes in a row happen to line up."""

    def distance(back: int, ahead: int) -> NDArray[np.float64]:
        start, end = (fixes.coordinates.take(pairs + shift, axis=0, mode="clip") for shift in (-back, ahead))
        return np.asarray(np.linalg.norm(end - start, axis=1))

    return np.minimum(distance(2, 4), distance(3, 5)) > distance(0, 2) / 4


def _fastest_habit(fixes: Fixes, speeds: NDArray[np.float64], trips: NDArray[np.intp]) -> float:
    """The top speed of trips from one fix to the next that are frequent, or that two make at about one time."""
    trips = trips[np.argsort(-speeds[trips])[:_HABIT_MOVES]]
    for rank, trip in enumerate(trips):
        faster = trips[:rank]
        close = np.abs(fixes.time[faster] - fixes.time[trip]) <= 5 * (fixes.time[trip + 1] - fixes.time[trip])
        alike = speeds[faster] < _CLEAR_BY * speeds[trip]
        if rank == _HABIT_MOVES - 1 or (close & alike & (fixes.individual[faster] != fixes.individual[trip])).any():
            return float(speeds[trip])
    return 0


def describe_jumps(fixes: Fixes, speeds: NDArray[np.float64], speed: float, clock: Clock) -> tuple[Jumps, Note]:
    """The moves above this speed, for the page and for the notes."""
    fast = np.flatnonzero(speeds > speed)
    # The way back from a spike is the same fault as the way out.
    outward = fast[np.diff(fast, prepend=-2) > 1]
    worst = outward[np.argsort(-speeds[outward], kind="stable")[:_PLACES]]
    steps = clock.steps_at(fixes.time[worst + 1])
    note = Note(
        "warning",
        f"Kept {count(len(fast), 'jump')} of up to {_in_words(fixes, speeds.max())}, far faster than any other "
        f"movement. If they are errors, set {setting('max_speed')} to {speed:g} to leave them out.",
        tuple(f'"{fixes.ids[fixes.individual[move]]}" to {fixes.place(move + 1)}' for move in worst[:EXAMPLES]),
    )
    return Jumps(speed, len(fast), tuple(zip(fixes.individual[worst].tolist(), steps.tolist(), strict=True))), note


def without_spikes(fixes: Fixes, max_speed: float) -> Fixes:
    """The fixes without short stretches that can only be reached above this speed. Lasting jumps remain."""
    linked = ~fixes.track_ends()
    fast = move_speeds(fixes) > max_speed
    if (share := fast.sum() / max(linked.sum(), 1)) > 0.5:
        raise InputError(
            f"{fixes.name}: {percent(share)} of all moves are faster than {_in_words(fixes, max_speed)}. "
            f"Raise {setting('max_speed')}."
        )
    unwanted = np.zeros(len(fixes.time), bool)
    tracks = np.flatnonzero(np.r_[True, ~linked, True])
    for start, end in pairwise(tracks):
        cuts = [start, *(start + 1 + np.flatnonzero(fast[start : end - 1])), end]
        stretches = [range(first, last) for first, last in pairwise(cuts)]
        longest = stretches.index(max(stretches, key=len))
        for outward in (stretches[longest:], [stretch[::-1] for stretch in stretches[longest::-1]]):
            kept = outward[0][-1]
            for stretch in outward[1:]:
                distance = math.dist(fixes.coordinates[kept], fixes.coordinates[stretch[0]])
                reach = max_speed * abs(fixes.time[stretch[0]] - fixes.time[kept])
                if len(stretch) <= _LONGEST_SPIKE and distance > reach:
                    unwanted[stretch] = True
                else:
                    kept = stretch[-1]
    return fixes.without(unwanted, f"that can only be reached faster than {_in_words(fixes, max_speed)}")


def teleport_note(fixes: Fixes, fast: NDArray[np.bool_]) -> Note:
    return Note(
        "warning",
        f"Left a gap at {count(int(fast.sum()), 'jump')} after which the individual stays in the new place. "
        "Check whether the tracker swapped identities, or recordings were joined.",
        tuple(f"after {place}" for place in fixes.places(fast)),
    )


def _in_words(fixes: Fixes, speed: float) -> str:
    number = np.format_float_positional(speed, precision=3, fractional=False, trim="-")
    return f"{number} {fixes.unit or 'units'} a {'frame' if fixes.time_kind == 'frames' else 'second'}"
