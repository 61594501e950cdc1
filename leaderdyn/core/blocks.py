"""Long work that is cut into blocks, which can be saved, and computed anywhere and in any order."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from leaderdyn.core.arrays import Floats
from leaderdyn.core.context import holding


@dataclass(frozen=True)
class Block:
    """A rectangle of the values, of about a second's work. It depends on the work alone, never on the machine."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def place(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)


class Divisible(ABC):
    """Work that fills a matrix. It can be pickled."""

    shape: tuple[int, int]

    @property
    @abstractmethod
    def key(self) -> str:
        """The same for all work that gives the same values."""

    @property
    @abstractmethod
    def blocks(self) -> list[Block]: ...

    @abstractmethod
    def fill(self, values: Floats, blocks: list[Block]) -> Iterator[Block]:
        """Write these blocks into the matrix, and give each as soon as it is whole."""

    def compute(self) -> Floats:
        return _compute.get()(self)


def _at_once(work: Divisible) -> Floats:
    values = np.empty(work.shape)
    deque(work.fill(values, work.blocks), 0)
    return values


_compute: ContextVar[Callable[[Divisible], Floats]] = ContextVar("compute", default=_at_once)


def computing_with(compute: Callable[[Divisible], Floats]) -> AbstractContextManager[None]:
    """Have the divisible work inside done by one that saves its blocks, or spreads them over workers."""
    return holding(_compute, compute)
