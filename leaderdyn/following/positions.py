"""Positions as compiled code takes them."""

from collections.abc import Sequence

import numpy as np

from leaderdyn.core.arrays import Floats
from leaderdyn.core.errors import InputError
from leaderdyn.tracks.model import Tracks


def kernel_inputs(tracks: Tracks, weights: Sequence[float] | None) -> tuple[Floats, Floats]:
    """The positions and the checked weights, always as the same array types, so that the kernel compiles once."""
    dimensions = tracks.positions.shape[2]
    axis_weights = np.ones(dimensions) if weights is None else np.array(weights, dtype=float)
    if len(axis_weights) != dimensions:
        raise InputError(f"There are {len(axis_weights)} weights for {dimensions} dimensions. Give one to each.")
    positions = np.require(tracks.positions, float, "C").view(np.ndarray)
    positions.flags.writeable = False
    return positions, axis_weights
