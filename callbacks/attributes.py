"""Attaching a table of attributes to a data set."""

from base64 import b64decode
from typing import Any

from dash import Input, Output, State, callback
from leaderdyn.callbacks.pages import redraw
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import notice

from leaderdyn.core.errors import InputError
from leaderdyn.workspace.attribute_tests import store_tests
from leaderdyn.workspace.store import StoredAnalysis, open_analysis, open_entry


@callback(
    Output(error_id(Ids.ATTRIBUTES), "children"),
    Output(Ids.ATTRIBUTES, "contents"),
    Input(Ids.ATTRIBUTES, "contents"),
    State(Ids.ATTRIBUTES, "filename"),
    State(Ids.ENTRY, "data"),
    prevent_initial_call=True,
)
def attach_attributes(contents: str, name: str, path: str) -> tuple[Any, None]:
    """The contents are cleared, so that the same file can be chosen again once it is mended."""
    entry = open_entry(path)
    try:
        entry.data.attach_attributes(name, b64decode(contents.partition(",")[2]))
    except InputError as error:
        return notice("error", str(error)), None
    if isinstance(entry, StoredAnalysis):
        store_tests(entry)
    redraw()
    return None, None


@callback(Input(Ids.TEST_ATTRIBUTES, "n_clicks"), State(Ids.ENTRY, "data"), prevent_initial_call=True)
def run_attribute_tests(clicks: int | None, path: str) -> None:
    if clicks:
        store_tests(open_analysis(path))
        redraw()
