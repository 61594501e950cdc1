"""The verdict's lines as a table, and what the page offers beside the verdict."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import card, data, folded, notice, table

from leaderdyn.core.wording import listing, p_value
from leaderdyn.evidence.lines import LINES
from leaderdyn.narrative.verdict import headline, timeline_caveat, unsupported_lines
from leaderdyn.result import Analysis
from leaderdyn.study.agreement import settings_for_the_verdict
from leaderdyn.workspace.store import StoredAnalysis


def offer(entry: StoredAnalysis) -> Component | None:
    if "verdict" not in entry.result.summary and entry.settings.method == "screened":
        again = html.Button("Run again", id=Ids.RUN_AGAIN, className="button")
        return html.Div([html.P("An earlier version made this result, with no verdict. It stays as it is."), again])
    if settings_for_the_verdict(entry.result):
        return html.Button("Show who turns first, over time", id=Ids.OTHER_NETWORK, className="button primary")
    return None


def caveat(entry: StoredAnalysis) -> Component | None:
    """For the views that follow from the timeline."""
    text = timeline_caveat(entry.result)
    if not text or not entry.result.summary["share_with_leader"]:
        return None
    return notice("caution", f"{headline(entry.result.summary['verdict'])} {text}")


def lines_card(result: Analysis) -> Component:
    rows = []
    for name, found in result.lines.groupby("line", sort=False):
        line, named = LINES[str(name)], found[found["leads"]]
        top = (named if len(named) else found).nlargest(1, "value").iloc[0]
        rows.append(
            [
                html.Span([html.Strong(line.label), html.Br(), html.Small(line.meaning)]),
                listing(list(named["id"])) or "nobody",
                f"{top['id']}: {top['value']:.2f} ({top['low']:z.2f} to {top['high']:z.2f})"
                + (f", and {top['in_turns']:.2f} in its own turns" if top["in_turns"] > 0 else ""),
                f"{top['null']:.2f}",
                f"{top['stretches']:.0f}",
                result.tracks.clock.length(top["scale_steps"]),
                p_value(top["p"]),
            ]
        )
    header = ["Line", "Stands out", "Top value (95% interval)", "Ordinary", "Stretches", "Scale", "Chance"]
    method = (
        "Each line is measured among those who are together and moving, at a scale that it picks from the data. The "
        "travel is cut into separate stretches, and the interval and the test come from the scatter between them. "
        "P-values allow for every individual, scale and line that was tried. Where a few lead in turn, the p-value is "
        "that of so many spells falling to so few."
    )
    return card(
        "Line by line",
        " ".join(["Does anyone stand out from its fellows?", *unsupported_lines(result)]),
        table(header, rows) if rows else None,
        folded("How this is worked out", html.P(method, className="hint")),
        name="line-table",
    )


def verdict_answer(result: Analysis) -> Component:
    verdict = result.summary["verdict"]
    said = html.Div([html.H2(headline(verdict)), html.P(verdict["reason"])])
    return html.Section(said, className="card answer", **data(view="answer"))
