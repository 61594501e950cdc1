"""Who is on the move, judged over a distance that position error cannot fake."""

from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Flags, Floats
from leaderdyn.core.threads import for_each
from leaderdyn.tracks.model import Tracks

# The measured spacing includes the position error, so a few spacings are well above that.
_SPACINGS = 4
_LEAST_PACE = 0.3
_SPANS_IN_A_SESSION = 8
_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Travel:
    span: int
    """The steps in which a traveller covers a few spacings."""
    distance: float
    """How far a traveller gets in that time."""
    moving: Flags
    """(individuals, steps). Nobody is moving in a recording in which nobody gets anywhere."""


def travel_span(tracks: Tracks, spacing: float) -> tuple[int, float]:
    """The fewest steps, as a power of 2, in which a traveller covers a few spacings; and how far it gets in them."""
    span, longest = 1, tracks.clock.typical_session // _SPANS_IN_A_SESSION
    while (distance := _typical_distance(tracks, span)) < _SPACINGS * spacing and 2 * span <= longest:
        span *= 2
    return span, distance


def heading_steps(span: int) -> int:
    """A heading is taken over about one spacing."""
    return max(1, span // _SPACINGS)


def find_travel(tracks: Tracks, spacing: float) -> Travel:
    """One is moving if, in the span before or after, it gets a fair part as far as a traveller does."""
    span, distance = travel_span(tracks, spacing)
    session = tracks.clock.session_of(np.arange(tracks.steps))
    moving = np.zeros(tracks.observed.shape, dtype=bool)
    within = session[span:] == session[:-span]

    def mark(one: int) -> None:
        moves = tracks.positions[one, span:] - tracks.positions[one, :-span]
        goes = (np.einsum("td,td->t", moves, moves) >= (_LEAST_PACE * distance) ** 2) & within
        moving[one, :-span] = goes
        moving[one, span:] |= goes

    # Over half a typical session, so that a slow group is not taken for a resting one.
    if max(distance, _typical_distance(tracks, max(1, tracks.clock.typical_session // 2))) >= spacing and distance > 0:
        for_each(mark, range(len(moving)))
    return Travel(span, distance, moving)


def _typical_distance(tracks: Tracks, span: int) -> float:
    """Half of all ground is covered at a greater pace. So rest counts for little, however much of it there is."""
    steps = np.arange(0, tracks.steps - span, tracks.steps // _SAMPLES + 1)
    steps = steps[tracks.clock.session_of(steps) == tracks.clock.session_of(steps + span)]
    moves: Floats = np.linalg.norm(tracks.positions[:, steps + span] - tracks.positions[:, steps], axis=2)
    if not len(moves := np.sort(moves[moves > 0])):
        return 0.0
    # A few wild fixes must not pass for all the ground.
    covered = np.minimum(moves, moves[len(moves) * 98 // 100]).cumsum()
    return float(moves[covered.searchsorted(covered[-1] / 2)])
