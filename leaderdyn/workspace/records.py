"""Small JSON files that carry a format version, and are never seen half written."""

import json
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from leaderdyn.core.durable import put_in_place
from leaderdyn.core.errors import InputError

FORMAT = 1

Outcome = TypeVar("Outcome")


class UnreadableError(InputError):
    """A stored file is not as it was written."""


def temporary_name(path: Path) -> Path:
    """A name beside `path` at which to write before renaming."""
    return path.with_name(f".{path.name}.{secrets.token_hex(6)}.tmp")


def write_record(path: Path, record: dict[str, Any]) -> None:
    draft = temporary_name(path)
    try:
        draft.write_text(json.dumps({"format_version": FORMAT, **record}, indent=1, allow_nan=False), encoding="utf-8")
        _patiently(lambda: put_in_place(draft, path))
    finally:
        draft.unlink(missing_ok=True)


def read_record(path: Path) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(_patiently(path.read_bytes))
        is_newer = record.pop("format_version") > FORMAT
    except (ValueError, KeyError, TypeError, AttributeError):
        raise UnreadableError(
            f"The stored file {path} is damaged. Ask for the same thing again, or restore it from a backup."
        ) from None
    if is_newer:
        raise InputError("This was stored by a newer leaderdyn. Upgrade leaderdyn to open it.")
    return record


def _patiently(work: Callable[[], Outcome]) -> Outcome:
    """Windows refuses to replace a file during the moment in which it is read, and to read it while it is replaced."""
    for _ in range(50):
        with suppress(PermissionError):
            return work()
        time.sleep(0.02)
    return work()
