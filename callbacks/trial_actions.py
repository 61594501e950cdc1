"""Opening, analysing and labelling several trials at once."""

from base64 import b64decode
from typing import Any

from dash import Input, Output, State, callback, set_props
from leaderdyn.callbacks.forms import cost_of, on_submit
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import notice
from leaderdyn.layouts.trials_page import open_stage, trials_address, trials_page

from leaderdyn.core.errors import InputError
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.attribute_tests import store_tests
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from leaderdyn.workspace.trial_sets import attach_to_trials, open_trials, separate


@on_submit(Ids.READING_FORM, Ids.SEPARATE)
def open_separately(values: dict[str, Any], path: str) -> str:
    return trials_address(separate(open_entry(path).data, ReadOptions.of(**values)))


@on_submit(Ids.POOL_FORM, Ids.TABULATE)
def choose_trials(values: dict[str, Any], _: str) -> str:
    return trials_address(list(open_trials(DataSet, "-".join(values["trials"] or ())).values()))


@on_submit(Ids.TRIALS_FORM, Ids.ANALYSE_ALL, subject=Ids.TRIALS)
def analyse_all(values: dict[str, Any], shown: dict[str, Any]) -> str:
    trials, settings = open_trials(DataSet, shown["ids"]), Settings.of(**values)
    for name, data in trials.items():
        try:
            cost_of(data, settings).require_room()
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return trials_address([StoredAnalysis.of(data, settings) for data in trials.values()])


@callback(
    Output(error_id(Ids.TRIAL_ATTRIBUTES), "children"),
    Output(Ids.TRIAL_ATTRIBUTES, "contents"),
    Input(Ids.TRIAL_ATTRIBUTES, "contents"),
    State(Ids.TRIAL_ATTRIBUTES, "filename"),
    State(Ids.TRIALS, "data"),
    prevent_initial_call=True,
)
def attach_to_all(contents: str, name: str, shown: dict[str, Any]) -> tuple[Any, None]:
    trials = {trial: entry.data for trial, entry in open_stage(shown["kind"], shown["ids"]).items()}
    try:
        notes = attach_to_trials(trials, name, b64decode(contents.partition(",")[2]))
    except InputError as error:
        return notice("error", str(error)), None
    store_tests(list(open_trials(StoredAnalysis, shown["ids"]).values()))
    told = [notice("caution", note.text) for note in notes]
    set_props(Ids.PAGE, {"children": [*trials_page(shown["kind"], shown["ids"]), *told]})
    return None, None
