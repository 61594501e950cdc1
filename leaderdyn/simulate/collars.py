"""Animals with collars that take a fix every two hours. Distances are in metres."""

from collections.abc import Callable

import numpy as np

from leaderdyn.simulate.choices import Simulation
from leaderdyn.simulate.field import drifting_places
from leaderdyn.simulate.orders import Places
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.clock import Clock

FIXES_A_DAY = 12
FIRST_FIX = np.datetime64("2020-01-01", "s").astype(float)
HOME_RANGE = 3000
HERD_SIZE, LONER_SHARE = 5, 0.15
HERD_SPREAD, FRONT_GAP = 15, 35
"""The scatter of a herd's members about its centre, and how far ahead of that its front animal walks."""
USUAL_MOVE = 300
MEETING_CHANCE, PARTING_CHANCE = 1 / 100, 1 / 25
WATER_HOLE = 20


def collar_clock(steps: int, every: int) -> Clock:
    interval = every * 86_400 / FIXES_A_DAY
    return Clock(FIRST_FIX + interval * np.arange(steps), interval, "utc")


def herds(choices: Simulation, rng: np.random.Generator) -> tuple[Places, Truth]:
    """Now and then a herd makes for an earlier one, and walks behind that one's front animal until they part."""
    size, steps = choices.individuals, choices.steps
    loners = int(LONER_SHARE * size)
    count = max(1, (size - loners) // HERD_SIZE)
    herd = np.append(np.arange(size - loners) % count, count + np.arange(loners))
    is_loner = np.arange(count + loners) >= count
    homes = HOME_RANGE * np.sqrt(count) * np.where(is_loner, 6, 0.7) * np.exp(2.4j * np.arange(count + loners))
    homes *= 1 + is_loner * np.arange(count + loners) / size
    centres, hosts = _meeting_routes(homes, count, steps, rng)
    # A herd faces between the way that it came and the way that it goes next.
    ways = np.sign(np.diff(centres, axis=0, prepend=centres[:1], append=centres[-1:]))
    facing = np.sign(ways[:-1] + ways[1:])
    # The first of each herd has the herd's own number.
    front = hosts[:, herd]
    scatter = HERD_SPREAD * drifting_places(rng, 2, steps, size)
    offsets = np.where(front == np.arange(size), FRONT_GAP * facing[:, herd] + scatter / 3, scatter)
    leader = np.where(is_loner[herd], -1, front).T.astype(np.int16)
    return centres[:, herd] + offsets, Truth(leader, np.ones(steps, dtype=bool))


def water_hole(choices: Simulation, rng: np.random.Generator) -> tuple[Places, Truth]:
    """Each roams by itself, and on most days drinks at about an hour of its own. So some often meet there."""
    size, steps = choices.individuals, choices.steps
    places = HOME_RANGE / 3 * (drifting_places(rng, 6, steps, size) + drifting_places(rng, 1, 1, size))
    days = steps // FIXES_A_DAY + 1
    slots = np.rint(rng.uniform(3, 8, size) + rng.normal(0, 0.7, (days, size)))
    slots[rng.random(slots.shape) < 0.2] = -1
    day, slot = np.divmod(np.arange(steps), FIXES_A_DAY)
    places = np.where(slots[day] == slot[:, None], WATER_HOLE * drifting_places(rng, 1, steps, size), places)
    return places, Truth(np.full((size, steps), -1, dtype=np.int16), np.ones(steps, dtype=bool))


COLLAR_MODELS: dict[str, Callable[[Simulation, np.random.Generator], tuple[Places, Truth]]] = {
    "herds": herds,
    "waterhole": water_hole,
}


def _meeting_routes(homes: Places, count: int, steps: int, rng: np.random.Generator) -> tuple[Places, np.ndarray]:
    """(steps, parties): the centre of each, and the party that it walks with. Only the first `count` ever meet."""
    own = np.arange(len(homes))
    moves = drifting_places(rng, 1.5, steps, len(homes))
    moves = USUAL_MOVE * np.sign(moves) * rng.lognormal(0, 0.7, moves.shape)
    centres, hosts = np.tile(homes, (steps, 1)), np.tile(own, (steps, 1))
    goal = own.copy()
    for step in range(1, steps):
        here, host = centres[step - 1] + moves[step] + 0.03 * (homes - centres[step - 1]), hosts[step]
        for party in range(1, count):
            is_with, luck = hosts[step - 1, party] != party, rng.random()
            if is_with and luck < PARTING_CHANCE:
                goal[party] = party
                here[party] = here[host[hosts[step - 1, party]]] + 3 * USUAL_MOVE * np.sign(moves[step, party])
            elif goal[party] == party and luck < MEETING_CHANCE:
                goal[party] = rng.integers(party)
            if goal[party] != party:
                gap = here[goal[party]] - centres[step - 1, party]
                if is_with or abs(gap) < 6 * USUAL_MOVE:
                    here[party], host[party] = here[goal[party]], host[goal[party]]
                else:
                    here[party] = centres[step - 1, party] + 3 * USUAL_MOVE * np.sign(gap)
        centres[step] = here
    return centres, hosts
