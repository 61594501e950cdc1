"""Stored studies. Unlike other entries, a study can be revised: it keeps its address, and is made again."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self, cast

import pandas as pd

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.settings import Settings
from leaderdyn.study.trial_tables import STUDY_TABLES, Study, StudySummary, trial_names
from leaderdyn.tracks.attributes import split_by_trial
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.formats.file_sets import separate_trials
from leaderdyn.workspace.data_sets import DataSet, keep_table
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.jobs import stop_jobs
from leaderdyn.workspace.places import home, require_own
from leaderdyn.workspace.recipes import recorded
from leaderdyn.workspace.records import read_record, write_record
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from leaderdyn.workspace.trash import erase
from leaderdyn.workspace.uploads import Uploads, safe_name


class StoredStudy(Entry):
    """Data sets as trials. Until it has settings, its job only reads them."""

    kind = "study"
    doing = "Working through the trials"

    @classmethod
    def of(cls, trials: Sequence[DataSet], name: str = "", **remarks: Any) -> Self:
        require_own("Making a study")
        trials = list(dict.fromkeys(trials))
        names = trial_names([trial.name for trial in trials])
        return cls._add(
            name or listing(names, most=2) + " trials" * (len(names) > 2),
            {"trials": [trial.id for trial in trials]},
            **remarks,
        )

    @property
    def trials(self) -> dict[str, DataSet]:
        trials = [DataSet.open(one) for one in self.record["trials"]]
        return dict(zip(trial_names([trial.name for trial in trials]), trials, strict=True))

    @property
    def settings(self) -> Settings | None:
        return Settings.of(**self.record["settings"]) if "settings" in self.record else None

    @property
    def attributes(self) -> Path | None:
        return next(self.folder.glob("attributes/*"), None)

    @property
    def progress(self) -> dict[str, Any]:
        """What its job found: the `window` that suits, the `failed` trials, and each other one's analysis by name."""
        with self.reading() as (output, _):
            return read_record(output / "trials.json")

    @property
    def analyses(self) -> dict[str, StoredAnalysis]:
        return {name: StoredAnalysis.open(one) for name, one in self.progress["analyses"].items()}

    @property
    def study(self) -> Study:
        with self.reading() as (output, _):
            if not self.settings:
                raise InputError("This study is not analysed yet. Open it, and choose Analyse all.")
            paths = {name: output / f"{name}.parquet" for name in STUDY_TABLES}
            tables = {name: pd.read_parquet(path) for name, path in paths.items() if path.exists()}
            return Study(cast(StudySummary, read_record(output / "summary.json")), tables)

    def require_whole(self) -> None:
        _ = self.progress, self.settings and self.study

    def analyse(self, settings: Settings, same_ids: bool | None) -> None:
        # Results that a bundle brought stand only for the settings that they came with.
        brought = self.record.get("brought", {}) if settings == self.settings else {}
        self._revise(settings=recorded(settings), same_ids=same_ids, brought=brought)

    def extend(self, trials: Sequence[DataSet]) -> None:
        ids = list(dict.fromkeys([*self.record["trials"], *(trial.id for trial in trials)]))
        if ids == self.record["trials"]:
            raise InputError("The study has these trials already. Choose others.")
        trial_names(ids)
        self._revise(trials=ids)

    def attach_attributes(self, name: str, contents: bytes) -> None:
        """A table that does not fit is refused, and the one before it is kept."""
        require_own("Attaching a table")
        ids = {name: trial.tracks.ids for name, trial in self.trials.items() if trial.job.output.is_dir()}
        with TemporaryDirectory(dir=self.folder) as folder:
            table = Path(folder, safe_name(name))
            table.write_bytes(contents)
            split_by_trial(table, ids)
            keep_table(table, self.folder)
        self._revise()

    def _revise(self, **changes: Any) -> None:
        require_own("Changing a study")
        if not stop_jobs([self.job]):
            raise InputError("Work on this study was cancelled but has not yet stopped. Try again.")
        if self.job.output.is_dir():
            erase(self.job.output)
        self.update_record(**changes)
        self.job.request()


def trials_in(files: Sequence[Path], options: ReadOptions) -> tuple[list[DataSet], list[str]]:
    """A data set of each file or, in one zip, of each file or folder; and the names of those that hold no tracks."""
    require_own("Adding trials")
    uploads = Uploads(home())
    with uploads.scratch() as scratch:
        paths, skipped = separate_trials(files, scratch)
        if len(paths) > 1:
            trial_names([path.name for path in paths])
        trials = []
        for path in paths:
            file = Path(shutil.make_archive(str(scratch / path.name), "zip", path)) if path.is_dir() else path
            trials.append(DataSet.of_upload(uploads.copy(file), options, is_trial=True))
    return trials, [path.name for path in skipped]


def trial_table(output: Path, trial: DataSet) -> Path:
    """Where a study keeps its attributes for a trial that has a table of its own."""
    return output / f"attributes-{trial.id}.csv"


def save_study(study: Study, folder: Path) -> None:
    for name, table in study.tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)
    write_record(folder / "summary.json", dict(study.summary))


Listed = DataSet | StoredAnalysis | StoredStudy


def open_study(path: str) -> StoredStudy:
    return StoredStudy.open(path.removeprefix(f"{StoredStudy.kind}/"))


def open_listed(path: str) -> Listed:
    """Anything that the library lists."""
    return open_study(path) if path.startswith(f"{StoredStudy.kind}/") else open_entry(path)
