"""Who really led."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Truth:
    """The factions that a simulation was told to make."""

    leader: NDArray[np.int16]
    """(individuals, steps): each one's leader, counted from 0. A leader has itself, and -1 is none."""
    scored: NDArray[np.bool_]
    """(steps,): False once an event's last leaders have come to rest, when no movement could show who leads."""
