"""Where tracks came from, in enough detail to make them again."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any


@dataclass(frozen=True, eq=False)
class Source:
    """Files and how they were read, a simulation's choices, or trials that were pooled."""

    name: str
    files: tuple[Path, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    simulation: dict[str, Any] | None = None
    trials: tuple["Source", ...] = ()
    attributes: Path | None = None

    @property
    def parts(self) -> list["Source"]:
        """All that it was pooled from, and then itself."""
        return [*(part for trial in self.trials for part in trial.parts), self]

    @cached_property
    def checksums(self) -> dict[Path, str]:
        """Of every file that went into it."""
        own = (*self.files, *filter(None, [self.attributes]))
        inner = {path: digest for trial in self.trials for path, digest in trial.checksums.items()}
        return inner | {path: checksum(path) for path in own}


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of the checksums of all that is in a folder."""
    if path.is_dir():
        inside = sorted(checksum(one) for one in path.glob("[!.]*") if one.is_file() or not one.is_symlink())
        return hashlib.sha256("".join(inside).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
