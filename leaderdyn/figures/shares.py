"""Who leads how much."""

import plotly.graph_objects as go

from leaderdyn.figures.style import colour, named_axis, new_figure, plain
from leaderdyn.result import Analysis
from leaderdyn.wording import percent

MOST_SHOWN = 12


def leading_shares(result: Analysis) -> go.Figure:
    """The individuals who lead most."""
    top = result.individuals.nlargest(MOST_SHOWN, "leading_share").dropna()
    figure = new_figure(min(326, 30 + 44 * len(top)))
    figure.add_bar(
        x=top["leading_share"].tolist(),
        y=list(range(len(top))),
        orientation="h",
        width=0.66,
        marker={"color": [colour(index) for index in top.index], "cornerradius": 3},
        text=[percent(share) for share in top["leading_share"]],
        textposition="outside",
        cliponaxis=False,
        hovertext=[
            f"{plain(row.id)} leads for {row.leading_share:.1%} of its tracked time" for row in top.itertuples()
        ],
        hoverinfo="text",
    )
    return figure.update_layout(
        xaxis={
            "visible": False,
            "range": [0, max(0.01, top["leading_share"].max()) * 1.25],
            "fixedrange": True,
        },
        yaxis={**named_axis(list(top["id"]), longest=14, downward=True), "fixedrange": True},
    )
