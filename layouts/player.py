"""The place where the tracks are played."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import api, data

from leaderdyn.workspace.entries import Entry


def player(entry: Entry) -> Component:
    """The place where assets/player.js draws. The key makes Dash give other tracks a new element."""
    return html.Div(className="player", key=entry.id, **data(player=api(entry, "player")))
