"""The place where the tracks are played."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import api, data

from leaderdyn.workspace.entries import Entry


def player(entry: Entry, highlight: Sequence[int] = (), play: tuple[int, int] | None = None) -> Component:
    """The place where assets/player draws. The key makes Dash give other tracks a new element."""
    cue = data(highlight=",".join(map(str, highlight)), cue=":".join(map(str, play or ())))
    return html.Div(className="player", key=entry.id, **data(player=api(entry, "player")), **cue)
