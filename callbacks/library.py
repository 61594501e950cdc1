"""Naming, pooling and deleting what is stored."""

from typing import Any

from dash import Input, Output, State, callback, get_relative_path, no_update, set_props
from leaderdyn.callbacks.forms import on_submit
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.library import shelves
from leaderdyn.layouts.parts import notice

from leaderdyn.errors import InputError
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.library import Library, delete, rename
from leaderdyn.workspace.store import open_entry


@callback(Output(Ids.SHELVES, "children"), Input(Ids.SEARCH, "value"), prevent_initial_call=True)
def search(words: str | None) -> Any:
    return shelves(Library(), words or "")


@callback(
    Output(error_id(Ids.RENAME), "children"),
    Input(Ids.RENAME, "n_clicks"),
    Input(Ids.NAME, "n_submit"),
    State(Ids.NAME, "value"),
    State(Ids.ENTRY, "data"),
    prevent_initial_call=True,
)
def save_name(_clicks: int, _enters: int, name: str | None, path: str) -> Any:
    try:
        rename(open_entry(path), name or "")
    except InputError as error:
        return notice("error", str(error))
    _go_to_library()
    return no_update


@callback(Input(Ids.DELETE, "n_clicks"), State(Ids.ENTRY, "data"), prevent_initial_call=True)
def delete_entry(clicks: int | None, path: str) -> None:
    if clicks:
        delete(open_entry(path))
        _go_to_library()


@on_submit(Ids.POOL_FORM, Ids.POOL)
def pool(values: dict[str, Any], _: str) -> Entry:
    return DataSet.of_pool([DataSet.open(trial) for trial in values["trials"] or ()])


def _go_to_library() -> None:
    set_props(Ids.GO, {"href": get_relative_path("/library")})
