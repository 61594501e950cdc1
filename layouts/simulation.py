"""The page on which a simulation is set up."""

from dash.development.base_component import Component
from leaderdyn.layouts.forms import fields, submit
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import card, heading

from leaderdyn.simulate.choices import Simulation


def simulation_page() -> list[Component]:
    return [
        heading("Simulate", "A group whose leaders are known"),
        card(
            "How the group moves",
            "Individuals 1 to 4 take the lead in turn, for 200 steps each.",
            fields(Ids.SIMULATION_FORM, Simulation, {}),
            submit(Ids.SIMULATION_FORM, Ids.SIMULATE, "Simulate"),
        ),
    ]
