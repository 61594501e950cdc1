"""The card on which attributes of the individuals are attached."""

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import card, table

from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.places import is_guest


def attributes_card(tracks: Tracks) -> Component:
    rows = [list(row) for row in zip(tracks.ids, *tracks.attributes.values(), strict=True)]
    label = "Replace the table" if tracks.attributes else "Attach a table"
    return card(
        "About the individuals",
        "A small table with a column of ids and others such as sex or age. Its values label the heatmaps' rows.",
        table(["id", *tracks.attributes], rows) if tracks.attributes else None,
        html.Div(
            [
                html.Div(id=error_id(Ids.ATTRIBUTES)),
                dcc.Upload(html.Button(label, className="button"), id=Ids.ATTRIBUTES),
            ],
            className="submit",
        )
        if not is_guest()
        else None,
        name="attributes",
    )
