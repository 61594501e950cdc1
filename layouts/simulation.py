"""The page on which a simulation is set up."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.forms import fields, submit
from leaderdyn.layouts.ids import Ids, field_id
from leaderdyn.layouts.parts import card, folded, heading

from leaderdyn.simulate.choices import MODELS, Simulation

_MAIN_FIELDS = ("dynamics", "individuals", "events", "seed")


def simulation_page() -> list[Component]:
    return [
        heading("Simulate", "A group whose leaders are known"),
        card(
            "Pick how the group moves", "Then watch it, analyse it, and compare with the truth.", *simulation_form({})
        ),
    ]


def simulation_form(values: dict[str, Any]) -> list[Component]:
    options = [
        {"value": name, "label": html.Span([html.Strong(model.title), html.Small(model.about)])}
        for name, model in MODELS.items()
    ]
    chosen = values.get("model", Simulation().model)
    rest = [name for name in Simulation.model_fields if name not in ("model", *_MAIN_FIELDS)]
    return [
        dcc.RadioItems(options, chosen, id=field_id(Ids.SIMULATION_FORM, "model"), className="models"),
        fields(Ids.SIMULATION_FORM, Simulation, values, _MAIN_FIELDS),
        submit(Ids.SIMULATION_FORM, Ids.SIMULATE, "Simulate"),
        folded("Noise, lost fixes and your own script", fields(Ids.SIMULATION_FORM, Simulation, values, rest)),
    ]
