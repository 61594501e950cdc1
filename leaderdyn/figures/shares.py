"""Who leads how much."""

from collections.abc import Callable

from leaderdyn.core.wording import percent
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.picks import individual_picks, link_axes
from leaderdyn.figures.style import colour, named_axis, new_figure, plain
from leaderdyn.result import Analysis

MOST_SHOWN = 12


def leading_shares(result: Analysis) -> Chart:
    """The individuals who lead most."""
    return _top_bars(result, "leading_share", percent)


def pagerank_bars(result: Analysis) -> Chart:
    """The individuals with the highest mean PageRank."""
    return _top_bars(result, "pagerank", "{:.3f}".format)


def _top_bars(result: Analysis, column: str, written: Callable[[float], str]) -> Chart:
    top = result.individuals[result.individuals[column] > 0].nlargest(MOST_SHOWN, column)
    figure = new_figure(min(326, 30 + 44 * len(top)))
    figure.add_bar(
        x=top[column].tolist(),
        y=list(range(len(top))),
        orientation="h",
        width=0.66,
        marker={"color": [colour(index) for index in top.index], "cornerradius": 3},
        text=[written(value) for value in top[column]],
        textposition="outside",
        cliponaxis=False,
        hovertext=[f"{plain(result.tracks.labels[name])}: {value:.3f}" for name, value in top[["id", column]].values],
        hoverinfo="text",
        customdata=individual_picks(result, top["id"]),
    )
    return link_axes(figure, result, top["id"]).update_layout(
        xaxis={"visible": False, "range": [0, max(0.01, top[column].max()) * 1.25], "fixedrange": True},
        yaxis={**named_axis(list(top["id"]), longest=14, downward=True), "fixedrange": True},
    )
