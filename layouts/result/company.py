"""Who stays together."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import NO_FACTIONS, card, columns, graph, notice, side_by_side, table

from leaderdyn.figures.dendrogram import dendrogram
from leaderdyn.figures.graphs import MOST_CLUSTERS, cluster_graph, co_faction_graph
from leaderdyn.figures.matrices import co_faction_heatmap
from leaderdyn.result import Analysis
from leaderdyn.wording import count, listing, percent
from leaderdyn.workspace.store import StoredAnalysis

_MOST_GROUPS = 5


def company_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    if not result.summary["share_with_leader"]:
        return [notice("empty", NO_FACTIONS)]
    least = percent(result.summary["settings"]["min_co_faction"])
    clusters = result.clusters["cluster"].nunique()
    cut = f" The {MOST_CLUSTERS} largest are drawn." if clusters > MOST_CLUSTERS else ""
    return [
        *side_by_side(
            len(result.tracks.ids),
            card(
                "Time together",
                "How much of the time two are in one faction. Clusters are outlined. Click a cell for when and why.",
                graph(co_faction_heatmap(result)),
                name="co-faction",
            ),
            card(
                "The network of company",
                f"A line joins two who share a faction for {least} of their time or more. Darker means longer.",
                graph(co_faction_graph(result))
                if result.cofaction["frequent"].any()
                else notice("empty", "No pair is together that often."),
                name="co-faction-network",
            ),
        ),
        card(
            "Clusters",
            "Those who keep the same company join low down. Branches that join below the cut are one cluster.",
            graph(dendrogram(result)),
            name="dendrogram",
        ),
        columns(
            card(
                "Between clusters",
                f"A disc is a cluster, with its size. A line gives the median time that two clusters share.{cut}",
                graph(cluster_graph(result)) if clusters > 1 else notice("empty", "The whole group is one cluster."),
                name="cluster-graph",
            ),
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
