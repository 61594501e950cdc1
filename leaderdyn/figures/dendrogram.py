"""The trees of who keeps company with whom."""

import numpy as np

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.picks import individual_picks, link_axes
from leaderdyn.figures.style import ACCENT, CONTRAST, FAINT, MUTED, PAPER, colour, named_axis, new_figure, plain
from leaderdyn.result import Analysis
from leaderdyn.study.company import ties_of


def association_tree(result: Analysis) -> Chart:
    ties = ties_of(result)
    figure = _tree(result, ties.merges, np.argsort(ties.order), np.inf, [plain(name) for name in result.tracks.ids])
    return figure.update_yaxes(title="Time apart", tickformat=".0%").update_layout(height=420)


def dendrogram(result: Analysis) -> Chart:
    """Branches inside a cluster are bold, and the cut is dashed."""
    clusters, cut = result.clusters, result.summary["cluster_cut"]
    is_split = clusters["cluster"].nunique() > 1
    tips = [f"{plain(row.id)}: cluster {row.cluster}" for row in clusters.itertuples()]
    bold = cut if is_split and cut is not None else np.inf
    figure = _tree(result, result.dendrogram.to_numpy(float), clusters["place"].to_numpy(), bold, tips)
    if cut is not None:
        figure.add_hline(
            cut,
            line={
                "color": CONTRAST if is_split else MUTED,
                "width": 1.5,
                "dash": "dash" if is_split else "dot",
            },
        )
        text = "cut" if is_split else "no cut: the parts would differ too little"
        figure.add_annotation(x=1, xref="x domain", xanchor="right", y=cut, yanchor="bottom", text=text, bgcolor=PAPER)
    return figure.update_yaxes(title="Difference in company kept")


def _tree(result: Analysis, merges: Floats, places: Ints, bold_below: float, tips: list[str]) -> Chart:
    ids = result.tracks.ids
    nodes = [(float(place), 0.0) for place in places]
    branches: dict[bool, tuple[list[float | None], list[float | None]]] = {True: ([], []), False: ([], [])}
    for left, right, height, _ in merges.tolist():
        (x0, y0), (x1, y1) = nodes[int(left)], nodes[int(right)]
        xs, ys = branches[height < bold_below]
        xs += [x0, x0, x1, x1, None]
        ys += [y0, height, height, y1, None]
        nodes.append(((x0 + x1) / 2, height))

    figure = new_figure(340)
    for inside, (xs, ys) in branches.items():
        line = {"color": ACCENT, "width": 2.2} if inside else {"color": FAINT, "width": 1.4}
        figure.add_scatter(x=xs, y=ys, mode="lines", line=line, hoverinfo="skip")
    figure.add_scatter(
        x=places,
        y=[0] * len(ids),
        mode="markers",
        marker={"size": 9, "color": [colour(index) for index in range(len(ids))]},
        hovertext=tips,
        hoverinfo="text",
        customdata=individual_picks(result, ids),
    )
    order = [ids[one] for one in np.argsort(places)]
    link_axes(figure, result, columns=order)
    return figure.update_layout(xaxis=named_axis(order), yaxis={"rangemode": "nonnegative"})
