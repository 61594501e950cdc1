"""The tree from which the clusters are cut."""

import plotly.graph_objects as go

from leaderdyn.figures.matrices import cluster_order
from leaderdyn.figures.picks import individual_picks, link_axes
from leaderdyn.figures.style import ACCENT, CONTRAST, FAINT, MUTED, PAPER, colour, named_axis, new_figure, plain
from leaderdyn.result import Analysis


def dendrogram(result: Analysis) -> go.Figure:
    """Branches inside a cluster are bold, and the cut is dashed."""
    clusters, cut = result.clusters, result.summary["cluster_cut"]
    is_split = clusters["cluster"].nunique() > 1
    nodes = [(float(place), 0.0) for place in clusters["place"]]
    branches: dict[bool, tuple[list[float | None], list[float | None]]] = {True: ([], []), False: ([], [])}
    for left, right, height, _ in result.dendrogram.itertuples(index=False):
        (x0, y0), (x1, y1) = nodes[left], nodes[right]
        xs, ys = branches[not is_split or height < cut]
        xs += [x0, x0, x1, x1, None]
        ys += [y0, height, height, y1, None]
        nodes.append(((x0 + x1) / 2, height))

    figure = new_figure(340)
    for inside, (xs, ys) in branches.items():
        line = {"color": ACCENT, "width": 2.2} if inside else {"color": FAINT, "width": 1.4}
        figure.add_scatter(x=xs, y=ys, mode="lines", line=line, hoverinfo="skip")
    figure.add_scatter(
        x=clusters["place"],
        y=[0] * len(clusters),
        mode="markers",
        marker={"size": 9, "color": [colour(index) for index in clusters.index]},
        hovertext=[f"{plain(row.id)}: cluster {row.cluster}" for row in clusters.itertuples()],
        hoverinfo="text",
        customdata=individual_picks(result, clusters["id"]),
    )
    if cut is not None:
        figure.add_hline(
            cut,
            line={
                "color": CONTRAST if is_split else MUTED,
                "width": 1.5,
                "dash": "dash" if is_split else "dot",
            },
            annotation={
                "text": "cut" if is_split else "no cut: the parts would differ too little",
                "bgcolor": PAPER,
            },
        )
    link_axes(figure, result, columns=cluster_order(result))
    return figure.update_layout(
        xaxis=named_axis(cluster_order(result)),
        yaxis={"title": "Difference in company kept", "rangemode": "nonnegative"},
    )
