"""Whether the states follow one another in an order, beyond what their numbers of spells imply."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from leaderdyn.core.compiling import compiled, inlined
from leaderdyn.leadership.states import Diagram

DRAWS = 999
_SWEEPS = 30
_LONGEST_REVERSAL = 8


def run_order_test(diagram: Diagram, seed: int) -> float | None:
    """The p-value of the spells' order, or None with fewer than three states or two changes.

    The null is every order of each session's spells with no state twice in a row. The statistic is the likelihood
    ratio's Σ n log n over the counts of changes. Orders are drawn by a symmetric Markov chain, run from the real order
    to a hub and from there once for each draw, which gives an exact p-value however slowly it mixes (Besag and
    Clifford 1989).
    """
    if len(diagram.states) < 3 or diagram.counts.sum() < 2:
        return None
    rng = np.random.default_rng([seed, 3])
    session = (diagram.visits < 0).cumsum()
    spells = np.flatnonzero(diagram.visits >= 0)
    bounds = np.column_stack([session[spells].searchsorted(session[spells], side) for side in ("left", "right")])

    def shuffled(visits: NDArray[np.int64]) -> NDArray[np.int64]:
        padded = np.concatenate([[-1], visits, [-1]])
        _shuffle(padded, spells + 1, bounds, rng.random((_SWEEPS * len(spells), 3)))
        return padded[1:-1]

    def orderliness(visits: NDArray[np.int64]) -> float:
        counts = Diagram(diagram.states, diagram.supports, visits).counts
        return float(xlogy(counts, counts).sum())

    hub, observed = shuffled(diagram.visits), orderliness(diagram.visits)
    exceeding = sum(orderliness(shuffled(hub)) >= observed - 1e-9 for _ in range(DRAWS))
    return (1 + exceeding) / (1 + DRAWS)


@compiled
def _shuffle(
    visits: NDArray[np.int64], spells: NDArray[np.int64], bounds: NDArray[np.int64], chances: NDArray[np.float64]
) -> None:
    """Swap two spells of a session, or reverse a few in a row, unless that would put a state beside itself."""
    for move in range(len(chances)):
        chosen = int(chances[move, 0] * len(spells))
        low, high = bounds[chosen, 0], bounds[chosen, 1]
        if chances[move, 1] < 0.5:
            a, b = spells[chosen], spells[low + int(chances[move, 2] * (high - low))]
            visits[a], visits[b] = visits[b], visits[a]
            if _repeats(visits, a) or _repeats(visits, b):
                visits[a], visits[b] = visits[b], visits[a]
        else:
            a, b = spells[chosen], spells[min(high - 1, chosen + 1 + int(chances[move, 2] * _LONGEST_REVERSAL))]
            if visits[b] != visits[a - 1] and visits[a] != visits[b + 1]:
                while a < b:
                    visits[a], visits[b] = visits[b], visits[a]
                    a, b = a + 1, b - 1


@inlined
def _repeats(visits: NDArray[np.int64], at: int) -> bool:
    return (visits[at] == visits[at - 1]) | (visits[at] == visits[at + 1])
