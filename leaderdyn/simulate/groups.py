"""A simulated group, as its tags would have recorded it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from leaderdyn.core.wording import count
from leaderdyn.simulate.choices import Simulation
from leaderdyn.simulate.leaderless import LEADERLESS
from leaderdyn.simulate.led import led_group
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Note, Tracks


@dataclass(frozen=True, eq=False)
class SimulatedGroup:
    """Tracks, with the truth about who led."""

    tracks: Tracks
    """Ready to analyse: short gaps are filled, as they are when a file is read."""
    truth: Truth
    fixes: Tracks
    """As recorded, with every lost fix missing."""


def simulate_group(**choices: Any) -> SimulatedGroup:
    """Simulate a group whose leaders are known. The keywords are the fields of `Simulation`, such as `model="hm"`."""
    return simulate(Simulation.of(**choices))


def simulate(choices: Simulation) -> SimulatedGroup:
    """The group that the choices describe. One seed gives the same movement whatever the error and the losses."""
    movement, error, loss = np.random.default_rng(choices.seed).spawn(3)
    size, steps = choices.individuals, choices.steps
    if choices.has_leaders:
        places, truth = led_group(choices, movement)
    else:
        places = LEADERLESS[choices.model](steps, size, movement)
        truth = Truth(np.full((size, steps), -1, dtype=np.int16), np.ones(steps, dtype=bool))
    positions = np.stack([places.real.T, places.imag.T], axis=-1)
    if choices.noise:
        positions += error.normal(0, choices.noise, positions.shape)
    positions[loss.random((size, steps)) < choices.missing] = np.nan
    fixes = Tracks.from_array(positions)
    return SimulatedGroup(_with_short_gaps_filled(fixes) if choices.missing else fixes, truth, fixes)


def _with_short_gaps_filled(fixes: Tracks) -> Tracks:
    max_gap = ReadOptions.of().max_gap
    positions = fixes.positions.copy()
    for track, observed in zip(positions, fixes.observed, strict=True):
        known, lost = np.flatnonzero(observed), np.flatnonzero(~observed)
        gaps = np.diff(known, prepend=-np.inf, append=np.inf) - 1
        bridged = lost[gaps[known.searchsorted(lost)] <= max_gap]
        for coordinate in track.T:
            coordinate[bridged] = np.interp(bridged, known, coordinate[known])
    left = int(np.isnan(positions[:, :, 0]).sum())
    filled = int((~fixes.observed).sum()) - left
    longest = count(max_gap, "step")
    notes = {
        Note(
            "filled", f"Filled {count(filled, 'position')} in gaps of at most {longest}, along straight lines."
        ): filled,
        Note("warning", f"Left {count(left, 'position')} missing, in longer gaps or at the ends."): left,
    }
    return replace(fixes, positions=positions, notes=tuple(note for note, number in notes.items() if number))
