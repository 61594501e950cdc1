"""The individuals' attributes: attaching them, and whether they go with leading."""

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import card, notice, table

from leaderdyn.tracks.model import Tracks
from leaderdyn.verdicts import attribute_verdict
from leaderdyn.workspace.places import is_guest


def attributes_card(tracks: Tracks) -> Component:
    rows = [list(row) for row in zip(tracks.ids, *tracks.attributes.values(), strict=True)]
    return card(
        "About the individuals",
        "A small table with a column of ids and others such as sex or age. Evidence then tests each against leading.",
        table(["id", *tracks.attributes], rows) if tracks.attributes else None,
        attach_button(Ids.ATTRIBUTES, bool(tracks.attributes)),
        name="attributes",
    )


def attach_button(name: Ids, replaces: bool) -> Component | None:
    if is_guest():
        return None
    button = html.Button("Replace the table" if replaces else "Attach a table", className="button")
    return html.Div([html.Div(id=error_id(name)), dcc.Upload(button, id=name)], className="submit")


def tests_card(tests: pd.DataFrame, if_none: str, button: Component | None) -> Component:
    titles = {"attribute": "Attribute", "pattern": "Pattern", "individuals": "Individuals", "counted": "Counting"}
    shown = [name for name in titles if name in tests]
    rows = [[*row[shown], attribute_verdict(row["p"])] for _, row in tests.iterrows()]
    return card(
        "Does an attribute go with leading?",
        "The labels are shuffled among those tracked together. A pattern means little if it could be chance.",
        table([*map(titles.__getitem__, shown), "Against chance"], rows)
        if rows
        else notice("empty", f"{if_none} Only what varies is tested."),
        button,
        name="attribute-tests",
    )
