"""Networks as GraphML, for igraph, Gephi or Cytoscape."""

import io
from typing import Any

import networkx as nx
import pandas as pd

from leaderdyn.core.wording import printable
from leaderdyn.result import Analysis

NETWORKS = {
    "lead_follow": "From each follower to its leaders, weighted by time under them.",
    "cofaction": "Between those who share a faction, weighted by time together.",
    "transitions": "From each set of leaders to the next, weighted by probability.",
}


def graphml(result: Analysis, name: str) -> bytes:
    """Every tie above 0 is an edge. `frequent` marks those that the figures draw."""
    graph: nx.Graph = nx.Graph() if name == "cofaction" else nx.DiGraph()
    if name == "transitions":
        nodes, edges = result.states, result.transitions.rename(columns={"probability": "weight"})
    else:
        nodes = result.individuals.merge(result.clusters[["id", "cluster", "community"]], on="id")
        for attribute, values in result.tracks.attributes.items():
            is_taken = attribute in (*nodes.columns, "name", "label")
            nodes[printable("attribute_" * is_taken + attribute)] = list(values)
        edges = getattr(result, name).rename(columns={"support": "weight"})
    # GraphML allows few characters in an id, so the nodes are numbered. igraph reads `name`, and Gephi `label`.
    keys = {label: f"n{at}" for at, label in enumerate(nodes.iloc[:, 0])}
    for (label, key), facts in zip(keys.items(), _facts(nodes.iloc[:, 1:]), strict=True):
        graph.add_nodes_from([(key, {"name": printable(label), "label": printable(label), **facts})])
    edges = edges[(edges["weight"] > 0) & (edges.iloc[:, 0] != edges.iloc[:, 1])]
    graph.add_edges_from(
        zip(edges.iloc[:, 0].map(keys), edges.iloc[:, 1].map(keys), _facts(edges.iloc[:, 2:]), strict=True)
    )
    memory = io.BytesIO()
    nx.write_graphml_xml(graph, memory)
    return memory.getvalue()


def _facts(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        {key: printable(value) if isinstance(value, str) else value for key, value in row.items() if pd.notna(value)}
        for row in table.to_dict("records")
    ]
