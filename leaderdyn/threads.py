"""Spreading work over the cores. Unlike numba's own parallel loops, threads of ours are safe after a fork."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from leaderdyn.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_AHEAD = 8


def in_threads(work: Callable[[Task], Outcome], tasks: Iterable[Task], threads: int | None) -> Iterator[Outcome]:
    """The outcomes in the order of the tasks, which are taken only a few ahead. So the caller can stop early."""
    count = thread_count(threads)
    if count == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(count)
    begun: deque[Future[Outcome]] = deque()
    try:
        for task in tasks:
            begun.append(pool.submit(work, task))
            if len(begun) > _AHEAD * count:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def for_each(work: Callable[[Task], object], tasks: Iterable[Task], threads: int | None) -> None:
    """For work that writes its outcome into an array."""
    deque(in_threads(work, tasks, threads), 0)


def slices(count: int, length: int) -> list[slice]:
    return [slice(first, min(first + length, count)) for first in range(0, count, length)]


def thread_count(threads: int | None) -> int:
    """The threads to use: those asked for, or one for each core that this process may run on."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"The number of threads (--threads) cannot be {threads}. It should be at least 1.")
    return threads
