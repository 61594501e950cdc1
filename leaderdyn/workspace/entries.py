"""What data sets and analyses have in common. Each has an id that follows from what went into it."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from leaderdyn.core.errors import InputError, NotFoundError
from leaderdyn.workspace.jobs import Job
from leaderdyn.workspace.places import home, owner_of, queue
from leaderdyn.workspace.quota import require_quota
from leaderdyn.workspace.records import read_record, write_record


@dataclass(frozen=True)
class Entry:
    """A folder with a record of what was asked for, and a job that makes it."""

    kind: ClassVar[str]
    doing: ClassVar[str]
    """What its job does, as a title."""
    counts_against_quota: ClassVar[bool] = True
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
            if cls.counts_against_quota:
                require_quota(0)
            entry._write(name, remarks | recipe)
        if is_new or again:
            entry.job.request()
        return entry

    @classmethod
    def _planned(cls, name: str, recipe: dict[str, Any], **remarks: Any) -> Self:
        """The entry of a recipe, whose job somebody else will ask for."""
        entry = cls._place(recipe)
        if not (entry.folder / "record.json").exists():
            entry._write(name, remarks | recipe)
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
    def owner(self) -> str:
        """The id of its account, if there are accounts."""
        return owner_of(self.folder.parents[1])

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
        return Job(self.folder, queue() / f"{self.kind}.{self.id}.{self.owner}".rstrip("."))

    @property
    def output(self) -> Path:
        if not self.job.output.is_dir():
            raise NotFoundError("This is not finished yet.")
        return self.job.output
