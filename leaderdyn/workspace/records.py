"""Small JSON files that carry a format version, and are never seen half written."""

import json
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from leaderdyn.core.durable import put_in_place
from leaderdyn.core.errors import InputError

FORMAT = 1


class UnreadableError(InputError):
    """A stored file is not as it was written."""


def temporary_name(path: Path) -> Path:
    """A name beside `path` at which to write before renaming."""
    return path.with_name(f".{path.name}.{secrets.token_hex(6)}.tmp")


def write_record(path: Path, record: dict[str, Any]) -> None:
    draft = temporary_name(path)
    try:
        draft.write_text(json.dumps({"format_version": FORMAT, **record}, indent=1, allow_nan=False), encoding="utf-8")
        # Windows refuses to replace a file during the moment in which someone reads it.
        for _ in range(50):
            with suppress(PermissionError):
                return put_in_place(draft, path)
            time.sleep(0.02)
        return put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read_record(path: Path) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        is_newer = record.pop("format_version") > FORMAT
    except (ValueError, KeyError, TypeError, AttributeError):
        raise UnreadableError(
            f"The stored file {path} is damaged. Ask for the same thing again, or restore it from a backup."
        ) from None
    if is_newer:
        raise InputError("This was stored by a newer leaderdyn. Upgrade leaderdyn to open it.")
    return record
