"""Scores for a group or a part of it, warped only if they are not at hand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from leaderdyn.following.blocks import MAX_SCORES, Block, Sweep
from leaderdyn.following.scores import score_pairs
from leaderdyn.following.windows import Windows
from leaderdyn.progress import Progress, part
from leaderdyn.tracks.model import Tracks

Outcome = TypeVar("Outcome")


class ScoreRequest(NamedTuple):
    tracks: Tracks
    """The group's, or those of some in it."""
    windows: Windows
    weights: Sequence[float] | None


HandOver = Callable[[ScoreRequest, list[Block]], None]
_hand_over: ContextVar[HandOver | None] = ContextVar("hand_over", default=None)


@contextmanager
def handing_over(hand_over: HandOver) -> Iterator[None]:
    """Offer the missing blocks to `hand_over` before they are computed. It takes them by raising PostponedError."""
    token = _hand_over.set(hand_over)
    try:
        yield
    finally:
        _hand_over.reset(token)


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

    def scores(self, request: ScoreRequest, progress: Progress) -> NDArray[np.float64]:
        """(windows, pairs). Each block is saved as soon as it is whole, so a stopped run goes on from there."""
        if self.cache is None:
            return score_pairs(*request, self.threads, progress).values
        sweep, inside = Sweep(*request), self._inside(request)
        values = np.empty(sweep.shape)
        if not inside.all() and self._take_from_everyone(values, inside, request):
            return values
        missing = []
        for block in sweep.blocks:
            if (saved := self.cache.get(_key(block, inside, request))) is None:
                missing.append(block)
            else:
                values[block.place] = saved
        if hand_over := _hand_over.get():
            hand_over(request, missing)
        rest = part(progress, 1 - len(missing) / len(sweep.blocks), 1)
        for block in sweep.fill(values, missing, self.threads, rest):
            self.cache.put(_key(block, inside, request), values[block.place])
        return values

    def save_block(self, request: ScoreRequest, block: Block, progress: Progress) -> None:
        """Have one block in the cache for a later call of `scores`, wherever that runs."""
        key = _key(block, self._inside(request), request)
        if self.cache and self.cache.get(key) is None:
            sweep = Sweep(*request)
            # Only the pages that are written take up memory.
            values = np.empty(sweep.shape)
            for _ in sweep.fill(values, [block], self.threads, progress):
                self.cache.put(key, values[block.place])

    def _inside(self, request: ScoreRequest) -> NDArray[np.bool_]:
        return np.isin(self.group.ids, request.tracks.ids)

    def _take_from_everyone(
        self, values: NDArray[np.float64], inside: NDArray[np.bool_], request: ScoreRequest
    ) -> bool:
        """Fill in the scores of some from those of the whole group, if all of those are at hand."""
        if len(values) * len(inside) * (len(inside) - 1) // 2 > MAX_SCORES:
            return False
        whole = Sweep(self.group, request.windows, request.weights)
        wanted = inside[whole.pairs[:, 0]] & inside[whole.pairs[:, 1]]
        for block in whole.blocks:
            if not self.cache or (saved := self.cache.get(_key(block, inside | True, request))) is None:
                return False
            rows, columns = block.place
            left, own = wanted[: columns.start].sum(), wanted[columns]
            values[rows, left : left + own.sum()] = saved[:, own]
        return True


def _key(block: Block, inside: NDArray[np.bool_], request: ScoreRequest) -> str:
    return repr((block, np.flatnonzero(~inside).tolist(), request.windows, request.weights))
