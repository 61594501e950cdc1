"""Scores for a group or a part of it, warped only if they are not at hand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from leaderdyn.following.blocks import MAX_SCORES, Block, Sweep
from leaderdyn.following.scores import score_pairs
from leaderdyn.following.windows import Windows
from leaderdyn.progress import Progress, part
from leaderdyn.tracks.model import Tracks

Outcome = TypeVar("Outcome")


class Cache(Protocol):
    """Arrays that were computed from one group's tracks. It may forget any of them."""

    def get(self, key: str) -> NDArray | None: ...

    def put(self, key: str, array: NDArray) -> None: ...


@dataclass(frozen=True, eq=False)
class Scorer:
    group: Tracks
    threads: int | None = None
    cache: Cache | None = None
    _latest: dict[str, tuple[object, Any]] = field(default_factory=dict, init=False)

    def remembered(self, stage: str, basis: object, make: Callable[[], Outcome]) -> Outcome:
        """The outcome of a stage, made anew only if all that it depends on, its `basis`, is not what it last was."""
        if stage not in self._latest or self._latest[stage][0] != basis:
            self._latest.pop(stage, None)
            self._latest[stage] = basis, make()
        outcome: Outcome = self._latest[stage][1]
        return outcome

    def scores(
        self, tracks: Tracks, windows: Windows, weights: Sequence[float] | None, progress: Progress
    ) -> NDArray[np.float64]:
        """(windows, pairs) for `tracks`, which are the group's or those of some in it.

        Each block is saved as soon as it is whole, so a run that was stopped goes on from there.
        """
        if self.cache is None:
            return score_pairs(tracks, windows, weights, self.threads, progress).values
        inside = np.isin(self.group.ids, tracks.ids)
        sweep = Sweep(tracks, windows, weights)
        values = np.empty(sweep.shape)
        if not inside.all() and self._take_from_everyone(values, inside, windows, weights):
            return values
        missing = []
        for block in sweep.blocks:
            if (saved := self.cache.get(_key(block, inside, windows, weights))) is None:
                missing.append(block)
            else:
                values[block.place] = saved
        rest = part(progress, 1 - len(missing) / len(sweep.blocks), 1)
        for block in sweep.fill(values, missing, self.threads, rest):
            self.cache.put(_key(block, inside, windows, weights), values[block.place])
        return values

    def _take_from_everyone(
        self, values: NDArray[np.float64], inside: NDArray[np.bool_], windows: Windows, weights: Sequence[float] | None
    ) -> bool:
        """Fill in the scores of some from those of the whole group, if all of those are at hand."""
        if len(values) * len(inside) * (len(inside) - 1) // 2 > MAX_SCORES:
            return False
        whole = Sweep(self.group, windows, weights)
        wanted = inside[whole.pairs[:, 0]] & inside[whole.pairs[:, 1]]
        for block in whole.blocks:
            if not self.cache or (saved := self.cache.get(_key(block, inside | True, windows, weights))) is None:
                return False
            rows, columns = block.place
            left, own = wanted[: columns.start].sum(), wanted[columns]
            values[rows, left : left + own.sum()] = saved[:, own]
        return True


def _key(block: Block, inside: NDArray[np.bool_], windows: Windows, weights: Sequence[float] | None) -> str:
    return repr((block, np.flatnonzero(~inside).tolist(), windows, weights))
