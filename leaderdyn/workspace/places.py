"""Where work is kept.

Each account has a workspace of its own, and all code finds it through `home`. So an id, a hash or a cached score
of someone else's is simply not there.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_data_path

_owner: ContextVar[str] = ContextVar("owner", default="")


def root() -> Path:
    """The folder that holds everything: LEADERDYN_HOME, or the system's place for a user's data."""
    chosen = os.environ.get("LEADERDYN_HOME") or user_data_path("leaderdyn", appauthor=False)
    return Path(chosen).expanduser().absolute()


def home() -> Path:
    """The workspace of the account that is at work, or the only one if there are no accounts."""
    return root() / "users" / _owner.get() if _owner.get() else root()


def owner_of(workspace: Path) -> str:
    return "" if workspace == root() else workspace.name


def queue() -> Path:
    """The folder with a ticket for each job that is waiting or running, whoever's it is."""
    return root() / "queue"


@contextmanager
def working_as(owner: str) -> Iterator[None]:
    token = _owner.set(owner)
    try:
        yield
    finally:
        _owner.reset(token)
