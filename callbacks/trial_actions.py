"""Making a study, analysing it, and revising it."""

from base64 import b64decode
from typing import Any

from dash import Input, Output, State, callback
from leaderdyn.callbacks.forms import go_to, on_submit, uploaded
from leaderdyn.callbacks.pages import redraw
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import notice

from leaderdyn.core.errors import InputError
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


@callback(
    Output(error_id(Ids.TRIAL_ATTRIBUTES), "children"),
    Output(Ids.TRIAL_ATTRIBUTES, "contents"),
    Input(Ids.TRIAL_ATTRIBUTES, "contents"),
    State(Ids.TRIAL_ATTRIBUTES, "filename"),
    State(Ids.ENTRY, "data"),
    prevent_initial_call=True,
)
def attach_to_all(contents: str, name: str, path: str) -> tuple[Any, None]:
    try:
        open_study(path).attach_attributes(name, b64decode(contents.partition(",")[2]))
    except InputError as error:
        return notice("error", str(error)), None
    redraw()
    return None, None


@callback(
    Output(error_id(Ids.ADD_TRIALS), "children"),
    Output(Ids.ADD_TRIALS, "contents"),
    Input(Ids.ADD_TRIALS, "contents"),
    State(Ids.ADD_TRIALS, "filename"),
    State(Ids.ENTRY, "data"),
    prevent_initial_call=True,
)
def add_trial(contents: str, name: str, path: str) -> tuple[Any, None]:
    """It is read as the first trial was."""
    try:
        entry = open_study(path)
        options = ReadOptions.of(**DataSet.open(entry.record["trials"][0]).record.get("options", {}))
        with uploaded(name, contents) as file:
            entry.extend(trials_in([file], options)[0])
    except InputError as error:
        return notice("error", str(error)), None
    redraw()
    return None, None
