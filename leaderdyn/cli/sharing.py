"""The commands for what is stored, for bundles and for videos."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any


def add_commands(subparsers: Any) -> None:
    pass


COMMANDS: dict[str, Callable[[Namespace], None]] = {}
