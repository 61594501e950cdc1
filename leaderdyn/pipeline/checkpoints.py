"""Long work saved block by block, so that a stopped run goes on from there and workers can share it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Floats
from leaderdyn.core.blocks import Block, Divisible
from leaderdyn.core.progress import phase, report
from leaderdyn.core.stages import Store

HandOver = Callable[[Divisible, list[Block]], None]
"""It is offered the missing blocks before they are computed, and takes them by raising PostponedError."""


@dataclass(frozen=True, eq=False)
class Checkpoints:
    store: Store
    hand_over: HandOver | None = None

    def compute(self, work: Divisible) -> Floats:
        """Only what is not saved is computed."""
        values, missing, blocks = np.empty(work.shape), [], work.blocks
        for block in blocks:
            if (saved := self.store.get(_key(work, block))) is None:
                missing.append(block)
            else:
                values[block.place] = saved
        if missing:
            report(1 - len(missing) / len(blocks))
            if self.hand_over:
                self.hand_over(work, missing)
            with phase():
                self._save(work, values, missing)
        return values

    def save_block(self, work: Divisible, block: Block) -> None:
        """Have one block at hand for a later `compute`, wherever that runs."""
        if self.store.get(_key(work, block)) is None:
            # Only the pages that are written take up memory.
            self._save(work, np.empty(work.shape), [block])

    def _save(self, work: Divisible, values: Floats, blocks: list[Block]) -> None:
        for block in work.fill(values, blocks):
            self.store.put(_key(work, block), values[block.place])


def _key(work: Divisible, block: Block) -> str:
    return f"{work.key} {block}"
