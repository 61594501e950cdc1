"""Stored trials that are handled together. Nothing is stored for the set: its address lists them."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from leaderdyn.export.tables import table_csv
from leaderdyn.result import Analysis
from leaderdyn.study.trial_tables import trial_names
from leaderdyn.tracks.attributes import split_by_trial
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.formats.file_sets import separate_trials
from leaderdyn.tracks.model import Note
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.library import delete
from leaderdyn.workspace.places import home, require_own
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.uploads import Uploads, safe_name

Trial = TypeVar("Trial", bound=Entry)


def joined_ids(trials: Sequence[Entry]) -> str:
    return "-".join(trial.id for trial in trials)


def open_trials(kind: type[Trial], ids: str) -> dict[str, Trial]:
    """By name."""
    trials = [kind.open(one) for one in dict.fromkeys(ids.split("-")) if one]
    return dict(zip(trial_names([trial.name for trial in trials]), trials, strict=True))


def trial_results(ids: str) -> dict[str, Analysis]:
    return {name: trial.result for name, trial in open_trials(StoredAnalysis, ids).items()}


def separate(data: DataSet, options: ReadOptions) -> list[DataSet]:
    """A data set of each file. If the whole could not be read and all its files live on, it is deleted."""
    require_own("Separating trials")
    uploads = Uploads(home())
    files, skipped = separate_trials(data.files)
    trial_names([path.name for path in files])
    trials = [DataSet.of_upload(uploads.copy(path), options) for path in files]
    if data.job.status().state == "failed" and not skipped:
        delete(data)
    return trials


def attach_to_trials(trials: dict[str, DataSet], name: str, contents: bytes) -> list[Note]:
    """Give each trial its own part of one table of attributes."""
    with TemporaryDirectory() as folder:
        path = Path(folder, safe_name(name))
        path.write_bytes(contents)
        parts, notes = split_by_trial(path, {trial: data.tracks.ids for trial, data in trials.items()})
    for trial, part in parts.items():
        trials[trial].attach_attributes(f"{path.stem}.csv", table_csv(part))
    return notes
