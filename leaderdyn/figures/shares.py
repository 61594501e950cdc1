"""Who leads how much."""

from collections.abc import Callable

from leaderdyn.core.wording import percent
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.picks import individual_picks, link_axes
from leaderdyn.figures.style import named_axis, natural_order, new_figure, plain
from leaderdyn.result import Analysis

MOST_SHOWN = 12
# Bars that are closer than this look equal.
_LEAST_RATIO = 1.1


def leading_shares(result: Analysis) -> Chart:
    """The individuals who lead most."""
    return _top_bars(result, "leading_share", percent)


def ranks_differ(result: Analysis) -> bool:
    """If not, their bars would suggest an order where there is none."""
    top = result.individuals["pagerank"].dropna().nlargest(MOST_SHOWN)
    return bool(top.max() > _LEAST_RATIO * top.min())


def pagerank_bars(result: Analysis) -> Chart:
    """The individuals with the highest mean PageRank."""
    return _top_bars(result, "pagerank", "{:.3f}".format)


def _top_bars(result: Analysis, column: str, written: Callable[[float], str]) -> Chart:
    by_name = result.individuals.iloc[natural_order(result.tracks.ids)]
    top = by_name[by_name[column] > 0].sort_values(column, ascending=False, kind="stable").head(MOST_SHOWN)
    figure = new_figure(min(326, 30 + 44 * len(top)))
    figure.add_bar(
        x=top[column].tolist(),
        y=list(range(len(top))),
        orientation="h",
        width=0.66,
        marker={"color": [colours_of(result)[index] for index in top.index], "cornerradius": 3},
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
