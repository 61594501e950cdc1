"""Our GraphML holds what networkx's own writer would put there."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from leaderdyn.export import graphml

NAMES = ['<a href="x">', "b & c", "山羊", "7"]
NODES = pd.DataFrame(
    {
        "id": NAMES,
        'sex "&"': ["f", None, "m", "<"],
        "cluster": [1, 2, 2, 3],
        "share": [0.1, np.nan, 1e-9, 1],
        "none": np.nan,
    }
)
EDGES = pd.DataFrame(
    {"a": NAMES[:3], "b": NAMES[1:], "weight": [1 / 3, 1.0, 0.5], "frequent": [True, False, True], "n": [4, 0, 9]}
)


def facts(row):
    return {name: value for name, value in row.items() if pd.notna(value)}


def contents(file):
    graph = nx.read_graphml(io.BytesIO(file))
    items = [*graph.nodes.items(), *graph.edges.items()]
    return type(graph), {key: {name: (value, type(value)) for name, value in data.items()} for key, data in items}


@pytest.mark.parametrize("edges", [EDGES, EDGES[:0]])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_it_reads_back_as_the_file_of_networkx_does(kind, edges, monkeypatch):
    monkeypatch.setattr(graphml, "_BATCH_ROWS", 2)
    graph, plain = kind(), io.BytesIO()
    for at, row in enumerate(NODES.drop(columns="id").to_dict("records")):
        graph.add_node(f"n{at}", name=NAMES[at], label=NAMES[at], **facts(row))
    for row in edges.to_dict("records"):
        ends = [f"n{NAMES.index(row.pop(end))}" for end in "ab"]
        graph.add_edge(*ends, **facts(row))
    nx.write_graphml_xml(graph, plain)
    assert contents(graphml.graphml_file(NODES, edges, is_directed=graph.is_directed())) == contents(plain.getvalue())
