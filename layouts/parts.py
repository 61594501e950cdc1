"""The pieces from which every page is built."""

from typing import Any, Literal

import plotly.graph_objects as go
from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from leaderdyn.workspace.entries import Entry

NO_FACTIONS = "Nobody leads at any time, so nobody is in a faction."

_GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    "toImageButtonOptions": {"scale": 3},
    "showTips": False,
}


def address(entry: Entry, view: str = "") -> str:
    """The page of a data set or an analysis."""
    return get_relative_path(f"/{entry.path}/{view}".rstrip("/"))


def api(entry: Entry, what: str) -> str:
    return get_relative_path(f"/api/{entry.path}/{what}")


def data(**values: str) -> dict[str, Any]:
    """`data-` attributes, by which the scripts in assets find their elements."""
    return {f"data-{name}": value for name, value in values.items()}


def heading(kicker: str, title: str, *actions: Component) -> Component:
    titles = html.Div([html.P(kicker, className="kicker"), html.H1(title)], className="titles")
    return html.Div([titles, html.Div(actions, className="actions")], className="heading")


def card(title: str, how_to_read: str, *content: Component | None, name: str | None = None) -> Component:
    """A titled panel with a line on how to read it."""
    return html.Section(
        [html.H2(title), html.P(how_to_read, className="hint"), *content],
        className="card",
        **data(view=name) if name else {},
    )


def graph(figure: go.Figure) -> Component:
    return dcc.Graph(figure=figure, config=_GRAPH_CONFIG, style={"height": figure.layout.height}, responsive=True)


def notice(kind: Literal["caution", "error", "empty"], *content: str | Component) -> Component:
    return html.Div(content, className=f"notice {kind}", role="alert" if kind == "error" else "note")


def folded(title: str, *content: Component) -> Component:
    return html.Details([html.Summary(title), html.Div(content, className="fold-body")], className="fold")


def columns(*cards: Component, kind: Literal["even", "wide-left"] = "even") -> Component:
    return html.Div(cards, className=f"columns {kind}")


def side_by_side(individuals: int, *cards: Component) -> list[Component]:
    """Two cards with a row for each individual: in one line, unless their labels would have no room."""
    return [columns(*cards)] if individuals <= 32 else list(cards)


def table(header: list[str], rows: list[list[Any]]) -> Component:
    head = html.Thead(html.Tr([html.Th(title) for title in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="table", tabIndex=0)
