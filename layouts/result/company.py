"""Who stays together."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import (
    NO_FACTIONS,
    WHEN_AND_WHY,
    Content,
    card,
    columns,
    figure_card,
    folded,
    notice,
    side_by_side,
    table,
)
from leaderdyn.layouts.result.subgroups import subgroup_cards
from leaderdyn.layouts.result.verdict import caveat

from leaderdyn.core.wording import count, listing
from leaderdyn.narrative.company import HOW_THEY_DIFFER
from leaderdyn.result import Analysis
from leaderdyn.study.company import has_company, is_coarse, never_part
from leaderdyn.workspace.store import StoredAnalysis

_MOST_GROUPS = 5


def company_view(entry: StoredAnalysis) -> Content:
    result, size = entry.result, len(entry.result.tracks.ids)
    co_faction = figure_card(entry, "co-faction", tip=WHEN_AND_WHY)
    by_faction = [columns(co_faction, figure_card(entry, "dendrogram")), caveat(entry)] if co_faction else []
    networks = side_by_side(size, figure_card(entry, "association-network"), figure_card(entry, "co-faction-network"))
    specialists = folded("Networks, and other ways to divide the group", *networks, _divisions_card(entry))
    if not has_company(result):
        return [*by_faction, specialists if size > 2 else None] if co_faction else [notice("empty", NO_FACTIONS)]
    if size == 2:
        absent = None if co_faction else notice("empty", NO_FACTIONS)
        return [
            columns(co_faction, figure_card(entry, "association", tip=WHEN_AND_WHY)),
            absent,
            *subgroup_cards(entry),
        ]
    tip = f"{HOW_THEY_DIFFER} {WHEN_AND_WHY}" if co_faction else WHEN_AND_WHY
    association = columns(figure_card(entry, "association", tip=tip), figure_card(entry, "association-tree"))
    by_place = [folded("Association is 100% for every pair", association) if never_part(result) else association]
    matrices = [*by_place, *by_faction] if is_coarse(result) else [*by_faction, *by_place]
    return [*matrices, *subgroup_cards(entry), specialists]


def _divisions_card(entry: StoredAnalysis) -> Component | None:
    if not entry.result.summary["share_with_leader"]:
        return None
    how = (
        "These are three methods, and they need not agree with one another. The dendrogram shows the first. Modularity "
        "is near 0 for a group that holds together, and rises towards 1 as it falls apart."
    )
    divisions = card("Three ways to divide the factions", how, _divisions(entry.result), name="divisions")
    return columns(figure_card(entry, "cluster-graph"), divisions)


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
