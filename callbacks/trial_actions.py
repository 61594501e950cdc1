"""Making a study, analysing it, and revising it."""

from typing import Any

from dash import Input, State, callback
from leaderdyn.callbacks.forms import go_to, on_submit, on_upload, uploaded, uploaded_bytes
from leaderdyn.layouts.ids import Ids

from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.store import open_entry
from leaderdyn.workspace.studies import StoredStudy, open_study, trials_in
from leaderdyn.workspace.trial_sets import listed_trials, separate


@on_submit(Ids.READING_FORM, Ids.SEPARATE)
def open_separately(values: dict[str, Any], path: str) -> Entry:
    return separate(open_entry(path).data, ReadOptions.of(**values))


@on_submit(Ids.POOL_FORM, Ids.TABULATE)
def choose_trials(values: dict[str, Any], _: str) -> Entry:
    return StoredStudy.of([DataSet.open(trial) for trial in values["trials"] or ()])


@callback(Input(Ids.MAKE_STUDY, "n_clicks"), State(Ids.TRIALS, "data"), prevent_initial_call=True)
def make_study(clicks: int | None, shown: dict[str, str]) -> None:
    if clicks:
        go_to(StoredStudy.of([trial.data for trial in listed_trials(shown["kind"], shown["ids"])]), "")


@on_submit(Ids.TRIALS_FORM, Ids.ANALYSE_ALL)
def analyse_all(values: dict[str, Any], path: str) -> Entry:
    entry, same_ids = open_study(path), {"yes": True, "no": False}.get(values.pop("same_ids", None))
    entry.analyse(Settings.of(**values), same_ids)
    return entry


@on_upload(Ids.TRIAL_ATTRIBUTES)
def attach_to_all(path: str, name: str, contents: str) -> None:
    open_study(path).attach_attributes(name, uploaded_bytes(contents))


@on_upload(Ids.ADD_TRIALS)
def add_trial(path: str, name: str, contents: str) -> None:
    """It is read as the first trial was."""
    entry = open_study(path)
    options = ReadOptions.of(**DataSet.open(entry.record["trials"][0]).record.get("options", {}))
    with uploaded(name, contents) as file:
        entry.extend(trials_in([file], options)[0])
