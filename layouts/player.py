"""The place where the tracks are played."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import api, data

from leaderdyn.study.company import is_coarse
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.store import StoredAnalysis

BY_LEADER = "A ringed dot leads. Its followers take its colour; hollow dots follow nobody."
BY_FOLLOWED = "A ringed dot is followed just then, which alone does not make it a leader."
BY_SUBGROUP = "Those in one subgroup share a colour, and hollow dots are alone."


def player(
    entry: Entry, highlight: Sequence[int] = (), play: tuple[int, int] | None = None, *, by_subgroup: bool = False
) -> Component:
    """The place where assets/player draws. The key makes Dash give other tracks a new element."""
    colour = "subgroup" if by_subgroup or (isinstance(entry, StoredAnalysis) and is_coarse(entry.result)) else "leader"
    cue = data(highlight=",".join(map(str, highlight)), cue=":".join(map(str, play or ())), colour=colour)
    return html.Div(className="player", key=f"{entry.id} {colour}", **data(player=api(entry, "player")), **cue)
