"""The data sets and analyses that a user has made. Each has an id that follows from what went into it."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, Self

from platformdirs import user_data_path

from leaderdyn import __version__
from leaderdyn.analysis import analyze
from leaderdyn.errors import InputError, NotFoundError
from leaderdyn.progress import Progress
from leaderdyn.result import Analysis
from leaderdyn.settings import METHOD_VERSION, Settings
from leaderdyn.simulate.choices import SIMULATION_VERSION, Simulation
from leaderdyn.simulate.groups import simulate
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.attributes import read_attributes
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.reading import read
from leaderdyn.wording import listing
from leaderdyn.workspace.contents import (
    load_attributes,
    load_result,
    load_tracks,
    load_truth,
    save_attributes,
    save_result,
    save_tracks,
    save_truth,
)
from leaderdyn.workspace.jobs import Job
from leaderdyn.workspace.records import read_record, write_record
from leaderdyn.workspace.uploads import Uploads, safe_name


def home() -> Path:
    """The workspace's folder: LEADERDYN_HOME, or the system's place for a user's data."""
    return (
        Path(os.environ.get("LEADERDYN_HOME") or user_data_path("leaderdyn", appauthor=False)).expanduser().absolute()
    )


@dataclass(frozen=True)
class Entry:
    """A folder with a record of what was asked for, and a job that makes it."""

    kind: ClassVar[str]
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
    def _add(cls, name: str, recipe: dict[str, Any]) -> Self:
        key = hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()[:20]
        entry = cls(home() / cls.kind / key)
        if not (entry.folder / "record.json").exists():
            entry.folder.mkdir(parents=True, exist_ok=True)
            record = {"name": name, "created": datetime.now(UTC).isoformat(), **recipe}
            write_record(entry.folder / "record.json", record)
        entry.job.request()
        return entry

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
        return Job(self.folder)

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


class DataSet(Entry):
    """Original files and how to read them, or a simulation's choices."""

    kind = "data"

    @classmethod
    def of_upload(cls, upload: str, options: ReadOptions) -> Self:
        name = listing([path.name for path in Uploads(home()).files(upload)], most=3)
        chosen = options.model_dump(mode="json", exclude_defaults=True)
        return cls._add(name, {"upload": upload, "options": chosen, "reader": __version__})

    @classmethod
    def of_simulation(cls, simulation: Simulation) -> Self:
        recipe = {"simulation": simulation.model_dump(mode="json"), "simulator": SIMULATION_VERSION}
        return cls._add(simulation.name, recipe)

    @property
    def upload(self) -> str | None:
        return self.record.get("upload")

    @property
    def data(self) -> Self:
        return self

    @property
    def tracks(self) -> Tracks:
        tracks, attributes = _tracks(self.output), self.folder / "attributes.json"
        return load_attributes(tracks, attributes) if attributes.exists() else tracks

    @property
    def truth(self) -> Truth | None:
        return None if self.upload else _truth(self.output)

    def attach_attributes(self, name: str, contents: bytes) -> None:
        """Attributes change no result, so they lie beside the output and can be replaced."""
        with TemporaryDirectory(dir=self.folder) as folder:
            path = Path(folder, safe_name(name))
            path.write_bytes(contents)
            save_attributes(*read_attributes(path, self.tracks.ids), self.folder / "attributes.json")

    def _make(self, folder: Path, progress: Progress) -> None:
        if self.upload:
            tracks = read(Uploads(home()).files(self.upload), progress=progress, **self.record["options"])
        else:
            progress(0.1, "Simulating the group")
            group = simulate(Simulation.of(**self.record["simulation"]))
            tracks = group.tracks
            save_truth(group.truth, folder)
        save_tracks(tracks, folder)


class StoredAnalysis(Entry):
    """Settings for a data set, and their result."""

    kind = "analysis"

    @classmethod
    def of(cls, data: DataSet, settings: Settings) -> Self:
        recipe = {
            "data": data.id,
            "settings": settings.model_dump(mode="json"),
            "method_version": METHOD_VERSION,
        }
        return cls._add(data.name, recipe)

    @property
    def data(self) -> DataSet:
        return DataSet.open(self.record["data"])

    @property
    def result(self) -> Analysis:
        data = self.data
        return replace(_result(self.output, data.output), tracks=data.tracks)

    def _make(self, folder: Path, progress: Progress) -> None:
        data = self.data
        if data.job.status().state != "done":
            progress(0, "Preparing the tracks")
            data.job.request()
            data.run()
            if (status := data.job.status()).state != "done":
                raise InputError(status.message or "The tracks could not be prepared. Try again.")
        save_result(analyze(data.tracks, progress=progress, **self.record["settings"]), folder)


def open_entry(path: str) -> DataSet | StoredAnalysis:
    """The data set or analysis with this `path`."""
    kind, _, entry_id = path.partition("/")
    if kind == DataSet.kind:
        return DataSet.open(entry_id)
    if kind == StoredAnalysis.kind:
        return StoredAnalysis.open(entry_id)
    raise NotFoundError("There is no such page.")


# A finished output never changes, so its path is a sound key.
_tracks = lru_cache(maxsize=8)(load_tracks)
_truth = lru_cache(maxsize=2)(load_truth)


@lru_cache(maxsize=4)
def _result(folder: Path, tracks_folder: Path) -> Analysis:
    return load_result(folder, _tracks(tracks_folder))
