"""Who stays together."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import (
    NO_FACTIONS,
    WHEN_AND_WHY,
    Content,
    card,
    columns,
    empty_card,
    figure_card,
    notice,
    side_by_side,
    table,
)

from leaderdyn.core.wording import count, listing
from leaderdyn.result import Analysis
from leaderdyn.workspace.store import StoredAnalysis

_MOST_GROUPS = 5


def company_view(entry: StoredAnalysis) -> Content:
    result = entry.result
    if not result.summary["share_with_leader"]:
        return [notice("empty", NO_FACTIONS)]
    if len(result.tracks.ids) == 2:
        return [figure_card(entry, "co-faction", tip=WHEN_AND_WHY)]
    network = figure_card(entry, "co-faction-network")
    return [
        *side_by_side(
            len(result.tracks.ids),
            figure_card(entry, "co-faction", tip=WHEN_AND_WHY),
            network or empty_card("The network of company", "No pair is together often enough to be linked."),
        ),
        figure_card(entry, "dendrogram"),
        columns(
            figure_card(entry, "cluster-graph") or empty_card("Between clusters", "The whole group is one cluster."),
            card(
                "Three ways to divide the group",
                "Modularity is near 0 for a group that holds together, and rises towards 1 as it falls apart.",
                _divisions(result),
                name="divisions",
            ),
        ),
    ]


def _divisions(result: Analysis) -> Component:
    rows = []
    for title, members, column, quality in (
        ("Clusters", result.clusters, "cluster", result.summary["modularity"]),
        ("Newman's communities", result.clusters, "community", result.summary["community_modularity"]),
        ("Cliques: all pairs linked", result.cliques, "clique", None),
    ):
        groups = sorted(members.groupby(column)["id"].agg(list), key=len, reverse=True)
        lines = [listing(group, most=12) for group in groups[:_MOST_GROUPS]]
        if len(groups) > _MOST_GROUPS:
            lines.append(f"and {count(len(groups) - _MOST_GROUPS, 'smaller one')}")
        rows.append([title, "\n".join(lines) or "none", "" if quality is None else f"{quality:.3f}"])
    return table(["Way", "Groups", "Modularity"], rows)
