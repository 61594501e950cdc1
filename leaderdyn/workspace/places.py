"""Where work is kept.

Each account has a workspace of its own, and all code finds it through `home`. So an id, a hash or a cached score
of someone else's is simply not there.
"""

import os
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_data_path

from leaderdyn.core.context import holding
from leaderdyn.core.errors import InputError

GUEST = "guest-"
"""What the name of a workspace begins with if it is nobody's own: a share's, or the public demo's."""
DEMO = GUEST + "demo"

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


def is_guest() -> bool:
    return _owner.get().startswith(GUEST)


def is_demo() -> bool:
    return _owner.get() == DEMO


def require_own(doing: str) -> None:
    """Guests may look and analyse, but neither bring files nor change what others see."""
    if is_guest():
        place = "a public demo" if is_demo() else "work that was shared with you"
        raise InputError(f"{doing} is not possible in {place}. Download a bundle, and open it in your own leaderdyn.")


def queue() -> Path:
    """The folder with a ticket for each job that is waiting or running, whoever's it is."""
    return root() / "queue"


def working_as(owner: str) -> AbstractContextManager[None]:
    return holding(_owner, owner)
