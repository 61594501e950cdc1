"""The first page: three ways to begin, and earlier work."""

from dash import dcc, get_asset_url, get_relative_path, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import address, card, columns, data, notice

from leaderdyn.options import changed
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.store import StoredAnalysis


def home_page() -> list[Component]:
    hero = html.Div(
        [
            html.H1("Who leads, and who follows?"),
            html.P(
                "Give leaderdyn the tracks of a moving group. It finds who leads, "
                "when the lead changes hands, and who follows whom."
            ),
        ],
        className="hero",
    )
    example = _way(
        "play.svg",
        "See an example",
        "A simulated group of 30 that splits in three and merges again.",
        html.Button("Run the example", id=Ids.EXAMPLE, className="button"),
    )
    simulate = _way(
        "split.svg",
        "Simulate a group",
        "Choose how it moves, and see whether its leaders are found.",
        dcc.Link("Set up a simulation", href=get_relative_path("/simulate"), className="button"),
    )
    return [
        hero,
        html.Div([_drop_zone(), example, simulate], className="ways"),
        columns(
            card("Earlier analyses", "Each keeps its address.", _list(StoredAnalysis.all()), name="analyses"),
            card("Your data sets", "Open one to analyse it again.", _list(DataSet.all()), name="data-sets"),
        ),
    ]


def _drop_zone() -> Component:
    """assets/upload.js adds the file chooser and sends the files."""
    return html.Section(
        [
            html.Img(src=get_asset_url("upload.svg"), alt=""),
            html.H2("Drop your tracks here"),
            html.P(
                "A table of id, time and position, or what your collars or tracker wrote: Movebank, Excel, GPX, "
                "DeepLabCut, SLEAP, idtracker.ai, TRex, MATLAB, R. One file, several, a folder or a zip."
            ),
            html.Div(
                [
                    html.Button("Choose files", className="button primary", **data(choose="files")),
                    html.Button("Choose a folder", className="button", **data(choose="folder")),
                ],
                className="actions",
            ),
        ],
        className="way drop",
        **data(upload=get_relative_path("/api/uploads")),
    )


def _way(icon: str, title: str, text: str, action: Component) -> Component:
    return html.Section(
        [html.Img(src=get_asset_url(icon), alt=""), html.H2(title), html.P(text), action], className="way"
    )


def _list(entries: list[DataSet] | list[StoredAnalysis]) -> Component:
    if not entries:
        return notice("empty", "None yet.")
    return html.Ul([html.Li(_row(entry)) for entry in entries], className="entries")


def _row(entry: Entry) -> Component:
    state = entry.job.status().state
    details = [
        f"{entry.created.astimezone():%d %b %Y, %H:%M}",
        *changed(Settings, entry.record.get("settings", {})),
        *changed(ReadOptions, entry.record.get("options", {})),
    ]
    text = html.Span([html.Strong(entry.name), html.Small(" · ".join(details))])
    badge = None if state == "done" else html.Span(state, className=f"badge {state}")
    return dcc.Link([text, badge], href=address(entry))
