"""The verdict's lines as a table, and what the page offers beside the verdict."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import card, folded, notice, table
from leaderdyn.layouts.result.chips import chip, chips, with_chips

from leaderdyn.core.wording import p_value
from leaderdyn.evidence.lines import LINES
from leaderdyn.narrative.verdict import timeline_caveat, unsupported_lines
from leaderdyn.result import Analysis
from leaderdyn.study.agreement import most_followed, settings_for_the_verdict
from leaderdyn.workspace.store import StoredAnalysis


def offer(entry: StoredAnalysis) -> Component | None:
    if settings_for_the_verdict(entry.result):
        return html.Button("Show who turns first, over time", id=Ids.OTHER_NETWORK, className="button primary")
    return None


def caveat(entry: StoredAnalysis) -> Component | None:
    """For the figures that follow from the timeline, if that tells another story than the verdict."""
    result = entry.result
    text = timeline_caveat(result)
    if not text or not result.summary["share_with_leader"]:
        return None
    top = list(most_followed(result).index)
    return notice(
        "caution",
        html.Span([html.Strong("Not the verdict. "), *with_chips(result, text, [("most often {} (", top)], most=4)]),
    )


def lines_card(result: Analysis) -> Component:
    rows = []
    for name, found in result.lines.groupby("line", sort=False):
        line, named = LINES[str(name)], found[found["leads"]]
        top = (named if len(named) else found).nlargest(1, "value").iloc[0]
        rows.append(
            [
                html.Span([html.Strong(line.label), html.Br(), html.Small(line.meaning)]),
                html.Span(chips(result, list(named["id"]))) if len(named) else "nobody",
                html.Span(
                    [
                        chip(result, top["id"]),
                        f" {top['value']:.2f} ({top['low']:z.2f} to {top['high']:z.2f})",
                        f", and {top['in_turns']:.2f} in its own turns" if top["in_turns"] > 0 else "",
                    ]
                ),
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
    if not rows:
        causes = dict.fromkeys(line["why_not"] for line in result.summary["lines"].values())
        how = "Leading is measured among those who travel together, so there is nothing to set against chance."
        return card("No line of evidence can be measured", " ".join([*filter(None, causes), how]), name="line-table")
    return card(
        "Line by line",
        " ".join(["Does anyone stand out from its fellows?", *unsupported_lines(result)]),
        table(header, rows),
        folded("How this is worked out", html.P(method, className="hint")),
        name="line-table",
    )
