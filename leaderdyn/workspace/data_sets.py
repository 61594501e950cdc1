"""Stored data sets."""

import shutil
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from leaderdyn import __version__
from leaderdyn.errors import InputError
from leaderdyn.progress import Progress
from leaderdyn.simulate.choices import SIMULATION_VERSION, Simulation
from leaderdyn.simulate.groups import simulate
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.attributes import read_attributes
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read_with_preview
from leaderdyn.wording import listing
from leaderdyn.workspace.contents import (
    load_attributes,
    load_tracks,
    load_truth,
    save_attributes,
    save_tracks,
    save_truth,
)
from leaderdyn.workspace.entries import Entry, home
from leaderdyn.workspace.records import read_record, write_record
from leaderdyn.workspace.uploads import Uploads, safe_name


class DataSet(Entry):
    """Original files and how to read them, or a simulation's choices."""

    kind = "data"
    doing = "Preparing the tracks"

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
        attributes = self.folder / "attributes.json"
        return _tracks(self.output, attributes.stat().st_mtime_ns if attributes.exists() else None)

    @property
    def preview(self) -> Preview:
        """It lies beside the output, since it is needed most when there is none."""
        path = self.folder / "preview.json"
        return Preview(**read_record(path)) if path.exists() else Preview()

    @property
    def truth(self) -> Truth | None:
        return None if self.upload else _truth(self.output)

    def read_again(self, options: ReadOptions) -> Self:
        """The same files, and the same table of attributes, read in another way."""
        other = self.of_upload(self.record["upload"], options)
        if (self.folder / "attributes").exists() and not (other.folder / "attributes").exists():
            shutil.copytree(self.folder / "attributes", other.folder / "attributes")
        return other

    def attach_attributes(self, name: str, contents: bytes) -> None:
        """Attributes change no result, so they lie beside the output and can be replaced."""
        kept = self.folder / "attributes"
        with TemporaryDirectory(dir=self.folder) as folder:
            path = Path(folder, safe_name(name))
            path.write_bytes(contents)
            self._match_attributes(path, self.tracks)
            shutil.rmtree(kept, ignore_errors=True)
            shutil.copytree(folder, kept)

    def _match_attributes(self, path: Path, tracks: Tracks) -> None:
        save_attributes(*read_attributes(path, tracks.ids), self.folder / "attributes.json")

    def _read(self, upload: str, progress: Progress) -> Tracks:
        preview = Preview()
        try:
            options = ReadOptions.of(**self.record["options"])
            tracks = read_with_preview(Uploads(home()).files(upload), options, preview, progress)
        finally:
            write_record(self.folder / "preview.json", asdict(preview))
        for path in self.folder.glob("attributes/*"):
            try:
                self._match_attributes(path, tracks)
            except InputError as error:
                tracks = replace(
                    tracks, notes=(*tracks.notes, Note("dropped", f"The attributes no longer fit. {error}"))
                )
        return tracks

    def _make(self, folder: Path, progress: Progress) -> None:
        if self.upload:
            tracks = self._read(self.upload, progress)
        else:
            progress(0.1, "Simulating the group")
            group = simulate(Simulation.of(**self.record["simulation"]))
            tracks = group.tracks
            save_truth(group.truth, folder)
        save_tracks(tracks, folder)


# A finished output never changes, so its path is a sound key.
_truth = lru_cache(maxsize=2)(load_truth)


@lru_cache(maxsize=8)
def _tracks(output: Path, attributes_written: int | None) -> Tracks:
    tracks = load_tracks(output)
    return load_attributes(tracks, output.with_name("attributes.json")) if attributes_written else tracks
