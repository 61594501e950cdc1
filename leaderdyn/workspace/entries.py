"""What data sets and analyses have in common. Each has an id that follows from what went into it."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from platformdirs import user_data_path

from leaderdyn.errors import InputError, NotFoundError
from leaderdyn.progress import Progress
from leaderdyn.workspace.jobs import Job
from leaderdyn.workspace.records import read_record, write_record


def home() -> Path:
    """The workspace's folder: LEADERDYN_HOME, or the system's place for a user's data."""
    return (
        Path(os.environ.get("LEADERDYN_HOME") or user_data_path("leaderdyn", appauthor=False)).expanduser().absolute()
    )


def queue() -> Path:
    """The folder with a ticket for each job that is waiting or running."""
    return home() / "queue"


@dataclass(frozen=True)
class Entry:
    """A folder with a record of what was asked for, and a job that makes it."""

    kind: ClassVar[str]
    doing: ClassVar[str]
    """What its job does, as a title."""
    folder: Path

    @classmethod
    def open(cls, entry_id: str) -> Self:
        folder = home() / cls.kind / entry_id
        if not re.fullmatch("[0-9a-f]{20}", entry_id) or not (folder / "record.json").exists():
            raise NotFoundError("Nothing is stored at this address. It may belong to another workspace.")
        return cls(folder)

    @classmethod
    def all(cls) -> list[Self]:
        """Newest first. One whose record cannot be read is left for its own page to explain."""
        dated = []
        for path in (home() / cls.kind).glob("*/record.json"):
            with suppress(InputError):
                entry = cls(path.parent)
                dated.append((entry.created, entry))
        return [entry for _, entry in sorted(dated, key=lambda pair: pair[0], reverse=True)]

    @classmethod
    def _place(cls, recipe: dict[str, Any]) -> Self:
        """Where the entry of a recipe is, or would be."""
        return cls(home() / cls.kind / hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()[:20])

    @classmethod
    def _add(cls, name: str, recipe: dict[str, Any], *, again: bool = True, **remarks: Any) -> Self:
        """The entry of a recipe, with its job asked for. One that has stopped is asked for anew only if `again`.

        The `remarks` go into a new entry's record, but not into its id.
        """
        entry = cls._place(recipe)
        if is_new := not (entry.folder / "record.json").exists():
            entry._write(name, remarks | recipe)
        if is_new or again:
            entry.job.request()
        return entry

    @classmethod
    def brought(cls, name: str, recipe: dict[str, Any], output: Path, **remarks: Any) -> Self:
        """The entry of a recipe, with a folder that was filled elsewhere as its output, unless it has one."""
        entry = cls._place(recipe)
        entry.folder.mkdir(parents=True, exist_ok=True)
        if not entry.job.output.is_dir():
            output.rename(entry.job.output)
        if not (entry.folder / "record.json").exists():
            entry._write(name, remarks | recipe)
        return entry

    def _write(self, name: str, facts: dict[str, Any]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        write_record(self.folder / "record.json", {"name": name, "created": datetime.now(UTC).isoformat(), **facts})

    @cached_property
    def record(self) -> dict[str, Any]:
        return read_record(self.folder / "record.json")

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def path(self) -> str:
        return f"{self.kind}/{self.id}"

    @property
    def name(self) -> str:
        return str(self.record["name"])

    @property
    def created(self) -> datetime:
        return datetime.fromisoformat(self.record["created"])

    @property
    def job(self) -> Job:
        return Job(self.folder, queue() / f"{self.kind}.{self.id}")

    @property
    def output(self) -> Path:
        if not self.job.output.is_dir():
            raise NotFoundError("This is not finished yet.")
        return self.job.output

    def run(self) -> None:
        """Do the job in this process. Its progress and any failure go to the folder."""
        self.job.run(self._make)

    def _make(self, folder: Path, progress: Progress) -> None:
        raise NotImplementedError
