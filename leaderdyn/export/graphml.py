"""GraphML, written a column at a time: a thousand individuals can have a million edges."""

import html

import numpy as np
import pandas as pd
import pyarrow as pa

from leaderdyn.core.threads import slices
from leaderdyn.core.wording import printable
from leaderdyn.export.csv_text import joined_lines

_START = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">
"""
_TYPES = {"boolean": "boolean", "integer": "long", "floating": "double"}
_BATCH_ROWS = 100_000


def graphml_file(nodes: pd.DataFrame, edges: pd.DataFrame, *, is_directed: bool) -> bytes:
    """The first column of `nodes` names them, and the first two of `edges` name their ends. The rest are data."""
    names = nodes.iloc[:, 0]
    # GraphML allows few characters in an id, so the nodes are numbered. igraph reads `name`, and Gephi `label`.
    ids = pa.array([f"n{at}" for at in range(len(nodes))], pa.string())
    source, target = (ids.take(pd.Index(names).get_indexer(pd.Index(edges.iloc[:, end]))) for end in (0, 1))
    node_keys, node_lines = _elements("node", {"id": ids}, nodes.iloc[:, 1:].assign(name=names, label=names))
    edge_keys, edge_lines = _elements("edge", {"source": source, "target": target}, edges.iloc[:, 2:])
    graph = f'  <graph edgedefault="{"directed" if is_directed else "undirected"}">\n'
    head = "".join([_START, *node_keys, *edge_keys, graph]).encode()
    return b"".join([head, *node_lines, *edge_lines, b"  </graph>\n</graphml>\n"])


def _elements(tag: str, ids: dict[str, pa.Array], data: pd.DataFrame) -> tuple[list[str], list[bytes]]:
    """The declarations of the columns that have any value, and a line for each row."""
    columns = {f"{tag[0]}d{at}": column for at, (_, column) in enumerate(data.items()) if column.notna().any()}
    keys = [
        f'  <key id="{key}" for="{tag}" attr.name="{_escaped(column.name)}" '
        f'attr.type="{_TYPES.get(pd.api.types.infer_dtype(column), "string")}"/>\n'
        for key, column in columns.items()
    ]
    lines = []
    for rows in slices(len(data), _BATCH_ROWS):
        start = [part for name, values in ids.items() for part in (f' {name}="', values[rows], '"')]
        inside = [_data(key, column.iloc[rows]) for key, column in columns.items()]
        lines.append(joined_lines([f"    <{tag}", *start, ">", *inside, f"</{tag}>"], ""))
    return keys, lines


def _data(key: str, column: pd.Series) -> pa.Array:
    """Each distinct value is written once, and a missing one not at all."""
    codes, values = pd.factorize(column)
    written = str if pd.api.types.is_numeric_dtype(column) else _escaped
    texts = [f'<data key="{key}">{written(value)}</data>' for value in values.tolist()]
    return pa.array([*texts, ""], pa.string()).take(np.where(codes < 0, len(texts), codes))


def _escaped(value: object) -> str:
    return html.escape(printable(str(value)))
