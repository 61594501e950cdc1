"""The answer, the moving group, and who leads when."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import card, columns, data, graph, notice, player

from leaderdyn.figures.shares import MOST_SHOWN, leading_shares
from leaderdyn.figures.timelines import leader_timeline
from leaderdyn.findings import findings
from leaderdyn.workspace.store import StoredAnalysis


def overview_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    headline, *rest = findings(result)
    answer = html.Section(
        [
            html.Div([html.H2(headline), html.P(" ".join(rest))]),
            html.Div([notice("caution", warning) for warning in result.summary["warnings"]], className="cautions"),
        ],
        className="card answer",
        **data(view="answer"),
    )
    moving = card(
        "The group on the move",
        "A ringed dot leads. Its followers take its colour; hollow dots follow nobody.",
        player(entry),
        name="player",
    )
    if result.spells.empty:
        return [answer, moving]
    top = f" Top {MOST_SHOWN}." if len(result.tracks.ids) > MOST_SHOWN else ""
    shares = card(
        "Time in the lead",
        f"A share of its own tracked time.{top}",
        graph(leading_shares(result)),
        name="shares",
    )
    timeline = card(
        "Who leads when",
        "A bar is a spell in the lead; grey is a coordination event. Click to move the player; drag to zoom.",
        graph(leader_timeline(result)),
        name="timeline",
    )
    return [answer, columns(moving, shares, kind="wide-left"), timeline]
