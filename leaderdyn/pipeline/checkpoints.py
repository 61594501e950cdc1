"""The warping saved block by block, so that a stopped run goes on from there and workers can share it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Flags, Floats
from leaderdyn.core.progress import phase, report
from leaderdyn.core.stages import Store
from leaderdyn.following.costs import MAX_SCORES
from leaderdyn.following.warping.blocks import Block, Sweep
from leaderdyn.tracks.model import Tracks

HandOver = Callable[[Sweep, list[Block]], None]
"""It is offered the missing blocks before they are computed, and takes them by raising PostponedError."""


@dataclass(frozen=True, eq=False)
class Checkpoints:
    """For sweeps over a group, or over some in it."""

    group: Tracks
    store: Store
    hand_over: HandOver | None = None

    def compute(self, sweep: Sweep) -> Floats:
        """As `Sweep.compute`, but only what is not saved."""
        values, inside = np.empty(sweep.shape), self._inside(sweep)
        if not inside.all() and self._take_from_everyone(values, inside, sweep):
            return values
        missing = []
        for block in sweep.blocks:
            if (saved := self.store.get(self._key(sweep, block))) is None:
                missing.append(block)
            else:
                values[block.place] = saved
        report(1 - len(missing) / len(sweep.blocks))
        if self.hand_over:
            self.hand_over(sweep, missing)
        with phase():
            self._save(sweep, values, missing)
        return values

    def save_block(self, sweep: Sweep, block: Block) -> None:
        """Have one block at hand for a later `compute`, wherever that runs."""
        if self.store.get(self._key(sweep, block)) is None:
            # Only the pages that are written take up memory.
            self._save(sweep, np.empty(sweep.shape), [block])

    def _save(self, sweep: Sweep, values: Floats, blocks: list[Block]) -> None:
        for block in sweep.fill(values, blocks):
            self.store.put(self._key(sweep, block), values[block.place])

    def _take_from_everyone(self, values: Floats, inside: Flags, sweep: Sweep) -> bool:
        """Fill in the scores of some from those of the whole group, if all of those are at hand."""
        if len(values) * len(inside) * (len(inside) - 1) // 2 > MAX_SCORES:
            return False
        whole = Sweep(self.group, sweep.windows, sweep.weights)
        wanted = inside[whole.pairs[:, 0]] & inside[whole.pairs[:, 1]]
        for block in whole.blocks:
            if (saved := self.store.get(self._key(whole, block))) is None:
                return False
            rows, columns = block.place
            left, own = wanted[: columns.start].sum(), wanted[columns]
            values[rows, left : left + own.sum()] = saved[:, own]
        return True

    def _inside(self, sweep: Sweep) -> Flags:
        return np.isin(self.group.ids, sweep.tracks.ids)

    def _key(self, sweep: Sweep, block: Block) -> str:
        return repr((block, np.flatnonzero(~self._inside(sweep)).tolist(), sweep.windows, sweep.weights))
