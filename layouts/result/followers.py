"""Who follows whom, and who stays together."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import card, columns, graph, notice

from leaderdyn.figures.dendrogram import dendrogram
from leaderdyn.figures.matrices import co_faction_heatmap, lead_follow_heatmap
from leaderdyn.workspace.store import StoredAnalysis

# With more individuals, two matrices side by side have no room for their labels.
_SIDE_BY_SIDE = 32


def followers_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    if result.spells.empty:
        return [notice("empty", "Nobody leads at any time, so nobody is in a faction.")]
    matrices = [
        card(
            "Who follows whom",
            "How much of the time the row is in the column's faction. A leader is in its own.",
            graph(lead_follow_heatmap(result)),
            name="lead-follow",
        ),
        card(
            "Who stays together",
            "How much of the time two are in one faction. Any clusters are outlined.",
            graph(co_faction_heatmap(result)),
            name="co-faction",
        ),
    ]
    tree = card(
        "Clusters",
        "Those who keep the same company join low down. Branches that join below the cut are one cluster.",
        graph(dendrogram(result)),
        name="dendrogram",
    )
    return [*([columns(*matrices)] if len(result.tracks.ids) <= _SIDE_BY_SIDE else matrices), tree]
