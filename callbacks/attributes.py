"""Attaching a table of attributes to a data set."""

from dash import Input, State, callback
from leaderdyn.callbacks.forms import on_upload, uploaded_bytes
from leaderdyn.callbacks.pages import redraw
from leaderdyn.layouts.ids import Ids

from leaderdyn.workspace.attribute_tests import store_tests
from leaderdyn.workspace.store import StoredAnalysis, open_analysis, open_entry


@on_upload(Ids.ATTRIBUTES)
def attach_attributes(path: str, name: str, contents: str) -> None:
    entry = open_entry(path)
    entry.data.attach_attributes(name, uploaded_bytes(contents))
    if isinstance(entry, StoredAnalysis):
        store_tests(entry)


@callback(Input(Ids.TEST_ATTRIBUTES, "n_clicks"), State(Ids.ENTRY, "data"), prevent_initial_call=True)
def run_attribute_tests(clicks: int | None, path: str) -> None:
    if clicks:
        store_tests(open_analysis(path))
        redraw()
