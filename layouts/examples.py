"""The real data sets on offer, and whose they are."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, field_id
from leaderdyn.layouts.parts import card, data

from leaderdyn.workspace.examples import EXAMPLES, Example
from leaderdyn.workspace.quota import size_text


def examples_card() -> Component:
    offers = [
        html.Div(
            [
                html.H3(example.title),
                html.P(example.about),
                credit(example),
                html.Button(
                    f"Fetch and open ({size_text(example.size)})", id=field_id(Ids.FETCH, key), className="button"
                ),
            ],
            **data(view=key),
        )
        for key, example in EXAMPLES.items()
    ]
    how = "Each is fetched from its public source when you ask, and checked against a checksum."
    return card("Try real tracks", how, html.Div(offers, className="offers"))


def credit(example: Example) -> Component:
    address = f"https://github.com/{example.repository}/tree/{example.commit}"
    source = html.A("Source", href=address, target="_blank", rel="noreferrer", title=f"Checksum {example.checksum}")
    return html.P([f"Data: {example.credit}. Terms: {example.terms}. ", source], className="help")
