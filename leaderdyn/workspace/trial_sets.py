"""From files, or from an address that lists stored trials, to a study."""

from pathlib import Path

from leaderdyn.study.trial_tables import Study, Trial, make_study, trial_names
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.library import delete_at_once
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.studies import StoredStudy, trials_in


def listed_trials(kind: str, ids: str) -> list[DataSet | StoredAnalysis]:
    """The first release stored nothing for a set of trials, and joined their ids in its address."""
    return [
        (DataSet if kind == DataSet.kind else StoredAnalysis).open(one) for one in dict.fromkeys(ids.split("-")) if one
    ]


def listed_study(ids: str) -> Study:
    entries = [StoredAnalysis.open(one) for one in dict.fromkeys(ids.split("-")) if one]
    names = trial_names([entry.name for entry in entries])
    return make_study({name: Trial.of(entry.result) for name, entry in zip(names, entries, strict=True)})


def separate(data: DataSet, options: ReadOptions) -> StoredStudy:
    """A study of its files. If the whole could not be read and all its files live on, it is deleted."""
    trials, skipped = trials_in(data.files, options)
    study = StoredStudy.of(trials, Path(data.name).stem * (len(data.files) == 1), skipped=skipped)
    if data.job.status().state == "failed" and not skipped:
        delete_at_once(data)
    return study
