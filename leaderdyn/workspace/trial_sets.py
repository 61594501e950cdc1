"""From files, or from an address that lists stored trials, to a study."""

from pathlib import Path

from leaderdyn.study.trial_tables import Study, Trial, make_study, trial_names
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.deleting import delete_at_once
from leaderdyn.workspace.library import Library
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.studies import StoredStudy, trials_in


def listed_trials(kind: str, ids: str) -> list[DataSet | StoredAnalysis]:
    """The first release stored nothing for a set of trials, and joined their ids in its address."""
    return [(DataSet if kind == DataSet.kind else StoredAnalysis).open(one) for one in _split(ids)]


def listed_study(ids: str) -> Study:
    entries = [StoredAnalysis.open(one) for one in _split(ids)]
    names = trial_names([entry.name for entry in entries])
    return make_study({name: Trial.of(entry.result) for name, entry in zip(names, entries, strict=True)})


def _split(ids: str) -> list[str]:
    return [one for one in dict.fromkeys(ids.split("-")) if one]


def separate(data: DataSet, options: ReadOptions) -> StoredStudy:
    """A study of its files. An unreadable whole is deleted, if its files live on and nothing rests on it."""
    trials, skipped = trials_in(data.files, options)
    study = StoredStudy.of(trials, Path(data.name).stem * (len(data.files) == 1), skipped=skipped)
    if data.job.status().state == "failed" and not skipped and Library().family(data) == [data]:
        delete_at_once(data)
    return study
