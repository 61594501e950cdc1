"""Small JSON files that carry a format version, and are never seen half written."""

import json
import secrets
import time
from pathlib import Path
from typing import Any

from leaderdyn.core.errors import InputError

FORMAT = 1


def temporary_name(path: Path) -> Path:
    """A name beside `path` at which to write before renaming."""
    return path.with_name(f".{path.name}.{secrets.token_hex(6)}.tmp")


def write_record(path: Path, record: dict[str, Any]) -> None:
    draft = temporary_name(path)
    try:
        draft.write_text(json.dumps({"format_version": FORMAT, **record}, indent=1, allow_nan=False), encoding="utf-8")
    except OSError:
        draft.unlink(missing_ok=True)
        raise
    # Windows refuses to replace a file during the moment in which someone reads it.
    for _ in range(50):
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(0.02)
    draft.replace(path)


def read_record(path: Path) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        version = record.pop("format_version")
    except (ValueError, KeyError):
        raise InputError(
            f"The stored file {path} is damaged. Restore it from a backup, or delete its folder."
        ) from None
    if version > FORMAT:
        raise InputError("This was stored by a newer leaderdyn. Upgrade leaderdyn to open it.")
    return record
