"""Making a data set's tracks: from its files, its trials or its simulation."""

from dataclasses import asdict, replace
from pathlib import Path

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import phase, report
from leaderdyn.simulate.choices import Simulation
from leaderdyn.simulate.groups import simulate
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.tracks.pooling import pool_tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read_with_preview
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.examples import download
from leaderdyn.workspace.places import home
from leaderdyn.workspace.records import write_record
from leaderdyn.workspace.serialization import save_attributes, save_tracks, save_truth
from leaderdyn.workspace.uploads import Uploads


def make_tracks(data: DataSet, folder: Path) -> None:
    """Any trials must be ready."""
    if data.upload:
        tracks = _read(data)
    elif data.trials:
        tracks = _pool(data)
    else:
        report(0.1, "Simulating the group")
        group = simulate(Simulation.of(**data.record["simulation"]))
        tracks = group.tracks
        save_truth(group.truth, folder)
    for path in data.folder.glob("attributes/*"):
        try:
            data.match_attributes(path, tracks)
        except InputError as error:
            tracks = replace(tracks, notes=(*tracks.notes, Note("dropped", f"The attributes no longer fit. {error}")))
    save_tracks(tracks, folder)


def _read(data: DataSet) -> Tracks:
    if data.example and not data.files:
        with phase("Downloading", 0.7):
            download(data.example, Uploads(home()), report)
    preview = Preview()
    try:
        with phase():
            return read_with_preview(data.files, ReadOptions.of(**data.record["options"]), preview, report)
    finally:
        write_record(data.folder / "preview.json", asdict(preview))


def _pool(data: DataSet) -> Tracks:
    report(0.8, "Joining the trials")
    tracks = pool_tracks([trial.tracks for trial in data.trials], [trial.name for trial in data.trials])
    if tracks.attributes:
        save_attributes(tracks.attributes, [], data.folder / "attributes.json")
    return tracks
