"""Would an individual lead, or a pair keep to each other, this much if everyone moved independently?"""

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.progress import phase, report
from leaderdyn.core.threads import in_threads
from leaderdyn.followership.supports import Matrix
from leaderdyn.leadership.screening import Screen


@phase("Comparing with groups that move independently", 0.55)
def chance_maxima(screen: Screen, selected: NDArray[np.int64] | None) -> NDArray[np.float64]:
    """(draws, 2): the largest leading share and the largest lead-follow share in each wholly shifted group.

    As in the real group, leaders are found in the whole recording, and counted in the `selected` windows.
    """
    surrogates = screen.surrogates
    settings, complete = surrogates.settings, surrogates.paths.complete
    size = complete.shape[1]
    counted = np.zeros_like(complete)
    counted[selected] = complete[selected]
    both = np.maximum(1, counted.T.astype(float) @ counted)

    def draw(turns: NDArray[np.float64]) -> tuple[float, float]:
        memberships, _ = screen.apply(surrogates.network(np.arange(len(complete)), turns))
        under = np.zeros((size, size))
        np.add.at(
            under,
            memberships.leader,
            memberships.members & counted[memberships.span] & counted[memberships.span, memberships.leader, None],
        )
        shares = under / both
        return shares.diagonal().max(), shares[~np.eye(size, dtype=bool)].max()

    # Each thread would otherwise work this out for itself.
    _ = screen.threshold
    maxima = []
    every_turn = np.random.default_rng([settings.seed, 4]).random((settings.chance_draws, size))
    for found in in_threads(draw, every_turn):
        maxima.append(found)
        report(len(maxima) / len(every_turn))
    return np.array(maxima)


def corrected_p(shares: Matrix, maxima: NDArray[np.float64]) -> Matrix:
    """How often the largest share by chance reaches each share, which corrects for comparing them all."""
    reaching = len(maxima) - np.sort(maxima).searchsorted(np.nan_to_num(shares))
    return np.where(np.isnan(shares), np.nan, (1 + reaching) / (1 + len(maxima)))
