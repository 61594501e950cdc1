"""The answer, the moving group, and who leads when."""

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.parts import Content, address, card, columns, data, figure_card, notice
from leaderdyn.layouts.player import BY_LEADER, BY_SUBGROUP, player
from leaderdyn.layouts.result.contexts import context_cards
from leaderdyn.layouts.result.verdict import offer

from leaderdyn.narrative.evidence import chance_verdict
from leaderdyn.narrative.findings import findings
from leaderdyn.result import Analysis
from leaderdyn.study.agreement import timeline_agrees
from leaderdyn.study.company import is_coarse
from leaderdyn.workspace.store import StoredAnalysis


def overview_view(entry: StoredAnalysis) -> Content:
    result, evidence = entry.result_and_evidence
    headline, *rest = findings(result)
    reason = html.P(rest.pop(0), className="reason") if "verdict" in result.summary else None
    if evidence and len(result.spells) and timeline_agrees(result):
        rest.append(chance_verdict(evidence))
    link = dcc.Link("See the evidence.", href=address(entry, "evidence"))
    answer = html.Section(
        [
            html.Div([html.H2(headline), reason, html.P([" ".join(rest), " ", link]), offer(entry)]),
            html.Div([notice("caution", warning) for warning in result.summary["warnings"]], className="cautions"),
        ],
        className="card answer",
        **data(view="answer"),
    )
    coarse = is_coarse(result)
    moving = card("The group on the move", BY_SUBGROUP if coarse else BY_LEADER, player(entry), name="player")
    beside = figure_card(entry, "route") if coarse else figure_card(entry, "shares") or _hints(result)
    tip = "Click to move the player, drag to zoom, and double-click to see it all."
    view = [
        answer,
        figure_card(entry, "lines"),
        columns(moving, beside, kind="even" if coarse else "wide-left"),
        figure_card(entry, "subgroups" if coarse else "timeline", tip=tip),
    ]
    window = html.P(result.summary["window_reason"], className="hint", **data(view="window-reason"))
    return [*view, window, *context_cards(entry)]


def _hints(result: Analysis) -> Component:
    hints = (
        ("Do they travel together?", "Watch the player. Animals at rest, or each on its own way, have no leader."),
        ("Is the travel a small part?", "Coordination shows when they travel, and can summarise only that."),
        ("Are the fixes close enough?", "A follower's delay should span at least one step."),
        ("Are the clocks in step?", "Tags that disagree on the time hide following."),
        ("Does the lead pass quickly?", "A leader must outlast one window. Try a shorter one."),
    )
    items = html.Ul([html.Li([html.Strong(ask), " ", advice]) for ask, advice in hints], className="hints")
    return card(
        "What to check",
        f"If you expected {'the timeline to show ' * (not timeline_agrees(result))}a leader.",
        items,
        name="hints",
    )
