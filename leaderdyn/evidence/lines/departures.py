"""Who sets off first from a rest, and is followed."""

import numpy as np

from leaderdyn.core.arrays import Flags, Ints
from leaderdyn.evidence.lines.line import Line, Reading
from leaderdyn.evidence.lines.movement import BOUTS, Movement

# A rest, and the travel after it, each last at least this many spans.
_LEAST_SPANS = 2
# One who sets off more spans later than this has not been pulled along.
_LATEST_SPANS = 4


def _departures(movement: Movement) -> list[Reading]:
    """Only joint departures count, so wandering off alone earns nothing."""
    size, span = len(movement.tracks.ids), movement.travel.span
    starts = [_setting_off(movement, one) for one in range(size)]
    who, when = np.repeat(np.arange(size), list(map(len, starts))), np.concatenate(starts)
    who, when = who[np.argsort(when, kind="stable")], np.sort(when)
    sums, weights = np.zeros((2, BOUTS, size))
    ends = when.searchsorted(when + _LATEST_SPANS * span, side="right")
    for at, (one, step, bout) in enumerate(zip(who, when, movement.bout_of(when), strict=True)):
        others, later = who[at + 1 : ends[at]], when[at + 1 : ends[at]]
        label = movement.labels[one, step]
        joint = (movement.labels[others, step] == label) & (label >= 0) & (others != one)
        others, is_tie = others[joint], later[joint] == step
        sums[bout, one] += len(others) - is_tie.sum() / 2
        weights[bout, one] += len(others)
        np.add.at(sums[bout], others, is_tie / 2)
        np.add.at(weights[bout], others, 1)
    return [Reading(span, sums, weights)] if weights.any() else []


def _setting_off(movement: Movement, one: int) -> Ints:
    """The steps at which a rest that was seen gives way to travel."""
    moving, span = movement.travel.moving[one], movement.travel.span
    least = _LEAST_SPANS * span
    steps = np.flatnonzero(moving[1:] & ~moving[:-1]) + 1
    steps = steps[(steps >= least) & (steps + least + span < len(moving))]
    steps = steps[movement.session[steps - least] == movement.session[steps + least + span]]

    def throughout(flags: Flags, first: int, end: int) -> Flags:
        return flags[steps[:, None] + np.arange(first, end)].all(axis=1)

    # `moving` looks a span ahead, so a gap there would pass for rest.
    is_seen = throughout(movement.tracks.observed[one], -1, span + 1)
    is_clear = throughout(~moving, -least, 0) & throughout(moving, 0, least)
    return steps[is_seen & is_clear & movement.tracks.observed[one, steps - least] & movement.chosen[steps]]


SETS_OFF_FIRST = Line(
    "Sets off first",
    "How often it leaves a rest before a companion who comes along",
    ("{} sets off first", "{} set off first"),
    _departures,
    "They set off together from a rest too seldom.",
    null=0.5,
    least=0.2,
)
