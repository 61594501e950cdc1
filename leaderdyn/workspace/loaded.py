"""What was read from finished outputs, kept in memory for the next request."""

import gc
import sys
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Generic, TypeVar

from leaderdyn.workspace.integrity import Stamp

Loaded = TypeVar("Loaded")

# Enough for each member of a team to have an ordinary result open.
_MOST_SMALL, _SMALL_BYTES = 32, 4 * 2**20

_clearers: list[Callable[[], None]] = []


class Loader(Generic[Loaded]):
    """Keeps the latest outcomes of `load`: many that are small, but few that are large."""

    def __init__(self, load: Callable[..., Loaded], most_large: int) -> None:
        self._small, self._large = lru_cache(_MOST_SMALL)(load), lru_cache(most_large)(load)
        _clearers.extend([self._small.cache_clear, self._large.cache_clear])

    def __call__(self, *arguments: Hashable, size: int) -> Loaded:
        """The arguments are the key, so they hold an output's path and its stamp, or what was read from it."""
        return (self._small if size <= _SMALL_BYTES else self._large)(*arguments)


def stored_bytes(stamp: Stamp) -> int:
    return sum(size for _, size, _ in stamp)


def forget_loaded() -> None:
    """Let go of all that was read from the workspace, before any of it is deleted.

    Tracks are mapped from their files, which keeps the space taken, and on Windows forbids deleting them.
    """
    for clear in _clearers:
        clear()
    if sys.platform == "win32":
        # An old traceback may still hold a mapped array.
        gc.collect()
