"""Watching and stopping long work. Its state lives in the workspace, so a reload loses nothing."""

from typing import Any

from dash import Input, Output, State, callback, no_update
from leaderdyn.callbacks.pages import redraw
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.job import stage_text

from leaderdyn.workspace.kinds import open_job


@callback(
    Output(Ids.JOB_BAR, "value"),
    Output(Ids.JOB_STAGE, "children"),
    Output(Ids.JOB_POLL, "disabled"),
    Input(Ids.JOB_POLL, "n_intervals"),
    State(Ids.JOB, "data"),
    prevent_initial_call=True,
)
def show_progress(_: int, path: str) -> tuple[Any, Any, Any]:
    status = open_job(path).job.status()
    if status.state in ("waiting", "running"):
        return str(status.share), stage_text(status), no_update
    redraw()
    return no_update, no_update, True


@callback(Input(Ids.CANCEL, "n_clicks"), State(Ids.JOB, "data"), prevent_initial_call=True)
def cancel(clicks: int | None, path: str) -> None:
    if clicks:
        open_job(path).job.cancel()


@callback(Input(Ids.RETRY, "n_clicks"), State(Ids.JOB, "data"), prevent_initial_call=True)
def retry(clicks: int | None, path: str) -> None:
    if clicks:
        open_job(path).job.request()
        redraw()
