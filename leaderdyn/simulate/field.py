"""Groups that move as real ones do: they wind, jostle and react late. They travel about a body length a step."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from leaderdyn.simulate.choices import Simulation
from leaderdyn.simulate.orders import Indices, Places

REACTION_STEPS = 3
NEIGHBOURS = 6
"""Each heeds so many of its nearest, however far they are."""
ELBOW_ROOM = 1.5
SHARPEST_TURN = 0.2
ROUTE_TURNING = 0.03
"""The usual turn of a winding route in one step, in radians."""
TURN_MEMORY = 20
HEADING_NOISE = 0.15
LEADER_GAP = 6
"""How far from the group's centre a leader likes to walk, unless it keeps among the others."""
GRAZING_STEPS, GRAZING_PACE = 250, 0.04
JOURNEY_STEPS = 150
TERM_STEPS = GRAZING_STEPS + JOURNEY_STEPS
"""Where several lead in turn, each does so for this long."""

World = tuple[Places, Indices, NDArray[np.bool_]]
"""The (steps, individuals) positions, the leader at each step or -1, and the steps at which movement could show it."""


def drifting(rng: np.random.Generator, memory: float, *shape: int) -> NDArray[np.float64]:
    """Normal noise of variance 1 that forgets its past, along the first axis, in about `memory` steps."""
    kept, fresh = np.exp(-1 / memory), rng.normal(size=shape)
    fresh[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], fresh, axis=0)


def drifting_places(rng: np.random.Generator, memory: float, *shape: int) -> Places:
    """The same in each of the two directions."""
    return drifting(rng, memory, *shape) + 1j * drifting(rng, memory, *shape)


def scatter(rng: np.random.Generator, *shape: int) -> Places:
    """Independent places about the origin, with variance 1 in each direction."""
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def flock(choices: Simulation, rng: np.random.Generator, *, leader_place: float | None) -> World:
    """Each avoids the nearest, aligns with its neighbours and is drawn to the centre. Any leader is heeded as much as
    all the neighbours, and keeps to a route of its own."""
    size, steps = choices.individuals, choices.steps
    leaders = _terms(choices) if leader_place else np.full(steps, -1)
    turning = _turning(choices, rng, steps)
    wobble = np.exp(1j * HEADING_NOISE * drifting(rng, 5, steps, size))
    pace = 1 + 0.08 * drifting(rng, 15, steps, size)
    places, headings = np.empty((steps, size), complex), np.ones((steps, size), complex)
    places[0] = np.sqrt(size) * scatter(rng, size)
    for step in range(1, steps):
        here, seen, leader = places[step - 1], headings[max(0, step - REACTION_STEPS)], leaders[step]
        gaps = here - here[:, None]
        distances = abs(gaps) + np.diag(np.full(size, np.inf))
        nearest = distances.argsort(axis=1)[:, : min(NEIGHBOURS, size - 1)]
        inward = here.mean() - here
        wanted = seen[nearest].mean(axis=1) + 0.25 * np.sign(inward) * np.tanh(abs(inward) / (3 * np.sqrt(size))) ** 2
        wanted -= 0.3 * (np.sign(gaps) * (distances < ELBOW_ROOM)).sum(axis=1)
        lag = (inward * np.conj(headings[step - 1])).real
        # Without a leader, the route is what all of them see.
        wanted = (wanted + seen[leader] if leader >= 0 else wanted * np.exp(1j * turning[step])) * wobble[step]
        turn = np.angle(wanted / headings[step - 1]).clip(-SHARPEST_TURN, SHARPEST_TURN)
        speed = pace[step] + 0.3 * np.tanh(lag / (3 * np.sqrt(size))) ** 3
        if leader >= 0:
            turn[leader] = turning[step]
            speed[leader] = pace[step, leader] + 0.4 * np.tanh((lag[leader] + leader_place * np.sqrt(size / 10)) / 3)
        headings[step] = headings[step - 1] * np.exp(1j * turn)
        places[step] = here + speed * headings[step]
    return places, leaders, np.ones(steps, dtype=bool)


def grazing(choices: Simulation, rng: np.random.Generator) -> World:
    """The leader leaves a patch. Each of the others is the likelier to come the more have gone, and makes for it."""
    size, steps, leaders = choices.individuals, choices.steps, _terms(choices)
    route = np.exp(1j * _turning(choices, rng, steps).cumsum())
    nibbling = GRAZING_PACE * drifting_places(rng, 10, steps, size)
    wobble = np.exp(1j * HEADING_NOISE * drifting(rng, 5, steps, size))
    places, is_walking = np.empty((steps, size), complex), np.zeros(size, dtype=bool)
    places[0] = berths = np.sqrt(size) * scatter(rng, size)
    # The term ends in the middle of the grazing, so that nobody is still on its way.
    journey = (np.arange(steps) - GRAZING_STEPS // 2) % TERM_STEPS < JOURNEY_STEPS
    for step in range(1, steps):
        here, leader = places[step - 1], leaders[step]
        if journey[step] and not journey[step - 1]:
            berths = np.sqrt(size) * scatter(rng, size)
        gaps = here[leader] + berths - LEADER_GAP * route[step] - here
        quorum = is_walking.mean() ** 2 / (0.3**2 + is_walking.mean() ** 2)
        is_walking |= is_walking[leader] & (rng.random(size) < 0.04 + 0.25 * quorum)
        is_walking &= journey[step] | (abs(gaps) > 1)
        moves = np.sign(gaps) * 1.3 * np.tanh(abs(gaps) / 5) * wobble[step]
        moves[leader], is_walking[leader] = route[step], journey[step]
        places[step] = here + np.where(is_walking, moves, nibbling[step])
    return places, leaders, journey


def trail(choices: Simulation, rng: np.random.Generator) -> World:
    """Each walks at its own changing pace, and all are slowed by the same rough ground."""
    size, steps = choices.individuals, choices.steps
    length = 2 * steps + 10 * size
    path = np.exp(1j * _turning(choices, rng, length).cumsum()).cumsum()
    ground, pace = np.exp(0.2 * drifting(rng, 30, length)), 1 + 0.12 * drifting(rng, 10, steps, size)
    along = np.empty((steps, size))
    along[0] = rng.uniform(0, 5 * size, size)
    for step in range(1, steps):
        along[step] = along[step - 1] + pace[step] * ground[along[step - 1].astype(int)]
    straying = 0.3 * drifting_places(rng, 20, steps, size)
    return np.interp(along, np.arange(length), path) + straying, np.full(steps, -1), np.ones(steps, dtype=bool)


FIELD_MODELS: dict[str, Callable[[Simulation, np.random.Generator], World]] = {
    "informed": partial(flock, leader_place=LEADER_GAP / 3),
    "behind": partial(flock, leader_place=-LEADER_GAP),
    "grazing": grazing,
    "equals": partial(flock, leader_place=None),
    "trail": trail,
}


def _terms(choices: Simulation) -> Indices:
    return np.arange(choices.steps) // TERM_STEPS % choices.leaders


def _turning(choices: Simulation, rng: np.random.Generator, steps: int) -> NDArray[np.float64]:
    return choices.winding * ROUTE_TURNING * drifting(rng, TURN_MEMORY, steps)
