"""Spreading work over the cores. Unlike numba's own parallel loops, threads of ours are safe after a fork."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from leaderdyn.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def in_threads(work: Callable[[Task], Outcome], tasks: Iterable[Task], threads: int | None) -> Iterator[Outcome]:
    """The outcomes in the order of the tasks. If the caller stops early, the rest are never begun."""
    pool = ThreadPoolExecutor(thread_count(threads))
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def thread_count(threads: int | None) -> int:
    """The threads to use: those asked for, or one for each core that this process may run on."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"The number of threads (--threads) cannot be {threads}. It should be at least 1.")
    return threads
