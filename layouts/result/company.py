"""Who stays together."""

from dash import html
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
from leaderdyn.layouts.result.subgroups import subgroup_cards
from leaderdyn.layouts.result.verdict import caveat

from leaderdyn.core.wording import count, listing
from leaderdyn.narrative.company import HOW_THEY_DIFFER
from leaderdyn.result import Analysis
from leaderdyn.study.company import has_company
from leaderdyn.workspace.store import StoredAnalysis

_MOST_GROUPS = 5


def company_view(entry: StoredAnalysis) -> Content:
    result, size = entry.result, len(entry.result.tracks.ids)
    co_faction = figure_card(entry, "co-faction", tip=WHEN_AND_WHY)
    network = figure_card(entry, "co-faction-network")
    network = network or empty_card("The network of factions", "No pair shares a faction often enough to be linked.")
    if not has_company(result):
        if not co_faction:
            return [notice("empty", NO_FACTIONS)]
        return [co_faction] if size == 2 else [*side_by_side(size, co_faction, network), *_faction_clusters(entry)]
    association, tree = figure_card(entry, "association", tip=WHEN_AND_WHY), figure_card(entry, "association-tree")
    linked = figure_card(entry, "association-network")
    if not co_faction:
        absent = notice("empty", f"{NO_FACTIONS} {HOW_THEY_DIFFER}")
        return [*subgroup_cards(entry), *side_by_side(size, association, linked), tree, absent]
    view = [
        *subgroup_cards(entry),
        html.P(HOW_THEY_DIFFER, className="hint"),
        *side_by_side(size, association, co_faction),
    ]
    if size == 2:
        return view
    linked = linked or empty_card("The network of association", "No pair is linked.")
    return [*view, *side_by_side(size, linked, network), tree, caveat(entry), *_faction_clusters(entry)]


def _faction_clusters(entry: StoredAnalysis) -> Content:
    return [
        figure_card(entry, "dendrogram"),
        columns(
            figure_card(entry, "cluster-graph") or empty_card("Between clusters", "The whole group is one cluster."),
            card(
                "Three ways to divide the factions",
                "Modularity is near 0 for a group that holds together, and rises towards 1 as it falls apart.",
                _divisions(entry.result),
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
