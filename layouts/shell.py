"""The frame around every page, and which page an address shows."""

from dash import dcc, get_asset_url, get_relative_path, html
from dash.development.base_component import Component
from leaderdyn.layouts.data_set import data_set_page
from leaderdyn.layouts.home import home_page
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.job import job_page
from leaderdyn.layouts.parts import heading, notice
from leaderdyn.layouts.result import result_page
from leaderdyn.layouts.simulation import simulation_page

from leaderdyn import __version__
from leaderdyn.errors import InputError
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import open_entry


def shell() -> Component:
    home = get_relative_path("/")
    brand = dcc.Link([html.Img(src=get_asset_url("logo.svg"), alt=""), "leaderdyn"], href=home, className="brand")
    links = html.Nav([dcc.Link("Start", href=home), dcc.Link("Simulate", href=get_relative_path("/simulate"))])
    return html.Div(
        [
            dcc.Location(id=Ids.ADDRESS, refresh=False),
            dcc.Location(id=Ids.GO, refresh="callback-nav"),
            dcc.Store(id=Ids.REDRAW),
            html.Header(html.Div([brand, links], className="column")),
            html.Main(html.Div(className="spinner"), id=Ids.PAGE, className="column"),
            html.Footer(
                f"leaderdyn {__version__} · Method: Amornbunchornvej and Berger-Wolf (2019), "
                "Social Network Analysis and Mining 9",
                className="column",
            ),
        ],
        className="shell",
    )


def page(path: str) -> list[Component]:
    """The page at a path such as `analysis/<id>/changes`."""
    kind, entry_id, view, *_ = [*path.split("/"), "", ""]
    if not kind:
        return home_page()
    if kind == "simulate":
        return simulation_page()
    try:
        entry = open_entry(f"{kind}/{entry_id}")
        status = entry.job.status()
        if status.state != "done":
            content = job_page(entry, status)
        else:
            content = data_set_page(entry) if isinstance(entry, DataSet) else result_page(entry, view)
    except InputError as error:
        return problem_page(str(error))
    return [*content, dcc.Store(id=Ids.ENTRY, data=entry.path)]


def problem_page(message: str) -> list[Component]:
    back = dcc.Link("Back to the start", href=get_relative_path("/"), className="button")
    return [heading("Sorry", "This page cannot be shown", back), notice("error", message)]
