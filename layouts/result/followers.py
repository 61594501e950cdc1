"""Who follows whom."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import NO_FACTIONS, card, graph, notice, side_by_side

from leaderdyn.figures.graphs import lead_follow_network
from leaderdyn.figures.matrices import lead_follow_heatmap
from leaderdyn.wording import percent
from leaderdyn.workspace.store import StoredAnalysis


def followers_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    if not result.summary["share_with_leader"]:
        return [notice("empty", NO_FACTIONS)]
    least = percent(result.summary["settings"]["min_lead_follow"])
    has_ties = not result.lead_follow.query("frequent and follower != leader").empty
    return side_by_side(
        len(result.tracks.ids),
        card(
            "Time under each leader",
            "How much of the time the row is in the column's faction. A leader is in its own. "
            "Click a cell for when and why.",
            graph(lead_follow_heatmap(result)),
            name="lead-follow",
        ),
        card(
            "Steady ties",
            f"A line joins a follower to a leader for {least} of their time or more. Thicker means longer.",
            graph(lead_follow_network(result)) if has_ties else notice("empty", "No tie is that steady."),
            name="lead-follow-network",
        ),
    )
