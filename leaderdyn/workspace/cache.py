"""What can be computed again, kept so that it seldom has to be."""

import io
import logging
import sqlite3
from dataclasses import dataclass

import diskcache
import numpy as np
from numpy.typing import NDArray

from leaderdyn.settings import METHOD_VERSION
from leaderdyn.workspace.places import home

_MOST_BYTES = 4 * 2**30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ArrayCache:
    """Arrays computed from one data set. Those used longest ago go first. A fault here only costs time."""

    data_id: str

    def get(self, key: str) -> NDArray | None:
        try:
            with _open() as cache:
                if (file := cache.get(self._key(key), read=True)) is None:
                    return None
                with file:
                    return np.load(file, allow_pickle=False)
        except (OSError, ValueError, EOFError, sqlite3.Error) as error:
            log.warning("The cache could not be read: %s", error)
            return None

    def put(self, key: str, array: NDArray) -> None:
        file = io.BytesIO()
        np.save(file, array, allow_pickle=False)
        file.seek(0)
        try:
            with _open() as cache:
                cache.set(self._key(key), file, read=True, tag=self.data_id)
        except (OSError, sqlite3.Error) as error:
            log.warning("The cache could not be written: %s", error)

    def clear(self) -> None:
        with _open() as cache:
            cache.evict(self.data_id)

    def _key(self, key: str) -> str:
        return f"{self.data_id} {METHOD_VERSION} {key}"


def _open() -> diskcache.Cache:
    return diskcache.Cache(home() / "cache", size_limit=_MOST_BYTES, eviction_policy="least-recently-used")
