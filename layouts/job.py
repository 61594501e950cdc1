"""The page of work that is under way, or that stopped short."""

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, job_id
from leaderdyn.layouts.parts import address, heading, notice
from leaderdyn.layouts.reading import refusal_cards

from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.jobs import Status
from leaderdyn.workspace.store import StoredAnalysis

_STOPPED = {
    "cancelled": ("Cancelled", "You stopped this before it finished. Your data are kept."),
    "interrupted": (
        "Interrupted",
        "This stopped before it finished, perhaps because leaderdyn was closed. Your data are kept.",
    ),
}


def job_page(entry: DataSet | StoredAnalysis, status: Status) -> list[Component]:
    is_data = isinstance(entry, DataSet)
    top = heading("Data set" if is_data else "Analysis", entry.name)
    if status.state in ("waiting", "running"):
        return [top, _under_way(entry, status, "Preparing the tracks" if is_data else "Finding the leaders")]
    if isinstance(entry, DataSet) and entry.upload and status.state == "failed":
        return [top, *refusal_cards(entry, status.message)]
    title, text = _STOPPED.get(status.state, ("This could not finish", "Your data are kept."))
    if isinstance(entry, DataSet):
        onward = dcc.Link("Back to the start", href=get_relative_path("/"), className="button")
    else:
        onward = dcc.Link("Change the settings", href=address(entry.data), className="button")
    panel = html.Section(
        [
            html.H2(title),
            notice("error", status.message) if status.state == "failed" else None,
            html.P(text, className="hint"),
            html.Div([html.Button("Try again", id=Ids.RETRY, className="button"), onward], className="actions"),
        ],
        className="card job",
    )
    return [top, panel]


def _under_way(entry: DataSet | StoredAnalysis, status: Status, title: str) -> Component:
    path = entry.path
    start = [dcc.Store(id=job_id(Ids.JOB_START, path), data=path), dcc.Store(id=job_id(Ids.JOB_END, path))]
    return html.Section(
        [
            html.H2(title),
            html.Progress(id=Ids.JOB_BAR, value=str(status.share), max="1", title=title),
            html.P(stage_text(status), id=Ids.JOB_STAGE, role="status"),
            html.P(
                "You can reload or leave this page. The work goes on, and its result is kept.",
                className="hint",
            ),
            html.Button("Cancel", id=Ids.CANCEL, className="button"),
            dcc.Interval(id=Ids.JOB_POLL, interval=350),
            *(start if status.state == "waiting" else []),
        ],
        className="card job",
    )


def stage_text(status: Status) -> str:
    return f"{status.message}… {status.share:.0%}"
