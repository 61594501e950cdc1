"""Would an individual lead, or a pair keep to each other, this much if everyone moved independently?"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.blocks import Block, Divisible
from leaderdyn.core.progress import phase, report
from leaderdyn.core.stages import digest
from leaderdyn.core.threads import in_threads, slices
from leaderdyn.followership.supports import Matrix
from leaderdyn.leadership.screening import Screen

# A block of draws is about a second's work.
_BLOCK_WINDOWS = 4_000_000


@phase("Comparing with groups that move independently", 0.55)
def chance_maxima(screen: Screen, selected: NDArray[np.int64] | None) -> NDArray[np.float64]:
    """(draws, 2): the largest leading share and the largest lead-follow share in each wholly shifted group.

    As in the real group, leaders are found in the whole recording, and counted in the `selected` windows.
    """
    return _Draws(screen, selected).compute()


class _Draws(Divisible):
    def __init__(self, screen: Screen, selected: NDArray[np.int64] | None) -> None:
        settings, complete = screen.surrogates.settings, screen.surrogates.paths.complete
        self.shape, self._screen = (settings.chance_draws, 2), screen
        self._counted = np.zeros_like(complete)
        self._counted[selected] = complete[selected]
        self._both = np.maximum(1, self._counted.T.astype(float) @ self._counted)
        self._turns = np.random.default_rng([settings.seed, 4]).random((settings.chance_draws, complete.shape[1]))
        # Each thread would otherwise work this out for itself.
        _ = screen.threshold

    @cached_property
    def key(self) -> str:
        surrogates = self._screen.surrogates
        return digest(["draws", surrogates.tracks, surrogates.windows, surrogates.settings, self._counted])

    @property
    def blocks(self) -> list[Block]:
        each = max(1, _BLOCK_WINDOWS // self._counted.size)
        return [Block(draws.start, draws.stop, 0, 2) for draws in slices(len(self._turns), each)]

    def fill(self, values: NDArray[np.float64], blocks: list[Block]) -> Iterator[Block]:
        draws = [(draw, block) for block in blocks for draw in range(block.top, block.bottom)]
        for done, maxima in enumerate(in_threads(self._draw, (self._turns[draw] for draw, _ in draws))):
            draw, block = draws[done]
            values[draw] = maxima
            report((done + 1) / len(draws))
            if draw + 1 == block.bottom:
                yield block

    def _draw(self, turns: NDArray[np.float64]) -> tuple[float, float]:
        counted, size = self._counted, len(turns)
        found, _ = self._screen.apply(self._screen.surrogates.network(np.arange(len(counted)), turns))
        faction, member = np.nonzero(found.members & counted[found.span] & counted[found.span, found.leader, None])
        under = np.bincount(found.leader[faction] * size + member, minlength=size * size).reshape(size, size)
        shares = under / self._both
        return shares.diagonal().max(), shares[~np.eye(size, dtype=bool)].max()


def corrected_p(shares: Matrix, maxima: NDArray[np.float64]) -> Matrix:
    """How often the largest share by chance reaches each share, which corrects for comparing them all."""
    reaching = len(maxima) - np.sort(maxima).searchsorted(np.nan_to_num(shares))
    return np.where(np.isnan(shares), np.nan, (1 + reaching) / (1 + len(maxima)))
