"""A group whose members steer after a leader."""

import numpy as np

from leaderdyn.simulate.choices import Simulation
from leaderdyn.tracks.model import Tracks

PHASE = 200
RAMP = 100


def simulate(choices: Simulation) -> Tracks:
    """Tracks in which individuals 1 to 4 take the lead in turn."""
    rng = np.random.default_rng(choices.seed)
    size = choices.individuals
    everyone = np.arange(size)
    thirds = np.concatenate([[2, 1, 2, 3], np.array([2, 3, 1])[np.arange(size - 4) * 3 // (size - 4)]])
    phases = [
        np.full(size, 0),
        thirds if choices.dynamics == 1 else np.full(size, 1),
        np.full(size, 2),
        np.full(size, 3),
    ]
    bearings = np.zeros((4, size))
    if choices.dynamics == 1:
        bearings[1, 1:4] = np.radians([10, 5, 0])
    positions = np.empty((size, choices.events * 4 * PHASE, 2))
    here = rng.uniform(-5, 5, (size, 2))
    for step in range(positions.shape[1]):
        time = step % (4 * PHASE)
        if time == 0:
            late = np.where(everyone == 0, 0, rng.uniform(3, 12, size))
            lingers = np.where(everyone == 3, 0, rng.uniform(3, 80, size))
        leaders = phases[time // PHASE]
        way = here[leaders] - here
        heading = np.where(leaders == everyone, bearings[time // PHASE], np.arctan2(way[:, 1], way[:, 0]))
        heading += rng.normal(0, 0.02, size)
        pace = np.minimum(time - late, 3 * PHASE + RAMP + lingers - time) / RAMP
        speed = np.abs(pace.clip(0, 1) + rng.normal(0, 0.01, size))
        positions[:, step] = here
        here = here + speed[:, None] * np.column_stack([np.cos(heading), np.sin(heading)])
    return Tracks.from_array(positions)
