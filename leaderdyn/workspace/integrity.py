"""Noticing that a finished output is no longer as it was written."""

import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from leaderdyn.core.errors import InputError
from leaderdyn.workspace.records import UnreadableError, read_record, write_record

Stamp = tuple[tuple[str, int, int], ...]

_CHECKSUMS = "checksums.json"


class DamagedError(InputError):
    """`path` is that of the entry whose output has to be computed again."""

    def __init__(self, message: str, path: str) -> None:
        super().__init__(message)
        self.path = path


def seal(output: Path) -> None:
    write_record(output / _CHECKSUMS, {"crc32": checksums_of(output)})


def checksums_of(output: Path) -> dict[str, int]:
    return {path.name: _crc32(path) for path in sorted(output.iterdir()) if path.name != _CHECKSUMS}


def sealed_checksums(output: Path) -> dict[str, int] | None:
    """None for an output from before there were any. Damage to one of those shows only if it cannot be read."""
    with suppress(FileNotFoundError):
        return dict(read_record(output / _CHECKSUMS)["crc32"])
    return None


def stamp_of(output: Path) -> Stamp:
    """With the path, a sound key for whatever is read from an output. It costs no reading."""
    return tuple((path.name, (about := path.stat()).st_size, about.st_mtime_ns) for path in sorted(output.iterdir()))


@lru_cache(maxsize=256)
def require_as_sealed(output: Path, stamp: Stamp) -> None:
    """Files that the system adds to a folder, such as .DS_Store, do no harm."""
    for name, sealed in (sealed_checksums(output) or {}).items():
        if _crc32(output / name) != sealed:
            raise UnreadableError(f"{name} has changed")


def _crc32(path: Path) -> int:
    """The enemy is accident, and tracks can be gigabytes, so speed counts for more than strength."""
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum
