"""The answer, the moving group, and who leads when."""

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import address, card, columns, data, graph, notice
from leaderdyn.layouts.player import player

from leaderdyn.figures.shares import MOST_SHOWN, leading_shares
from leaderdyn.figures.timelines import leader_timeline
from leaderdyn.findings import findings
from leaderdyn.result import Analysis
from leaderdyn.verdicts import chance_verdict
from leaderdyn.workspace.store import StoredAnalysis


def overview_view(entry: StoredAnalysis) -> list[Component]:
    result, evidence = entry.so_far
    headline, *rest = findings(result)
    if evidence and len(result.spells):
        rest.append(chance_verdict(evidence))
    link = dcc.Link("See the evidence.", href=address(entry, "evidence"))
    answer = html.Section(
        [
            html.Div([html.H2(headline), html.P([" ".join(rest), " ", link])]),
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
    beside = _shares(result) if result.summary["share_with_leader"] else _hints()
    view = [answer, columns(moving, beside, kind="wide-left")]
    if len(result.spells) or len(result.brief_spells):
        pale = " A thin bar is weaker evidence: too short or rare to count." if len(result.brief_spells) else ""
        how = f"A bar is a spell in the lead, and grey a coordination event.{pale} Click to move the player."
        view.append(card("Who leads when", how, graph(leader_timeline(result)), name="timeline"))
    if not entry.origin:
        entry.evidence()
    window = html.P(result.summary["window_reason"], className="hint", **data(view="window-reason"))
    return [*view, window]


def _shares(result: Analysis) -> Component:
    top = f" Top {MOST_SHOWN}." if (result.individuals["leading_share"] > 0).sum() > MOST_SHOWN else ""
    return card(
        "Time in the lead", f"A share of its own tracked time.{top}", graph(leading_shares(result)), name="shares"
    )


def _hints() -> Component:
    hints = (
        ("Do they travel together?", "Watch the player. Animals at rest, or each on its own way, have no leader."),
        ("Is the travel a small part?", "Keep only that time range when the files are read."),
        ("Are the fixes close enough?", "A follower's delay should span at least one step."),
        ("Are the clocks in step?", "Tags that disagree on the time hide following."),
        ("Does the lead pass quickly?", "A leader must outlast one window. Try a shorter one."),
    )
    items = html.Ul([html.Li([html.Strong(ask), " ", advice]) for ask, advice in hints], className="hints")
    return card("What to check", "If you expected a leader.", items, name="hints")
