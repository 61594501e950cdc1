"""Who follows whom directly, as a ranked diagram."""

import networkx as nx
import numpy as np
from scipy.special import bdtrc

from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.picks import individual_picks, pick, places
from leaderdyn.figures.style import FAINT, MUTED, PALE, new_figure, plain, short_labels
from leaderdyn.followership.hierarchy import LEVEL
from leaderdyn.result import Analysis

_TIE_LEVEL = 0.05
MOST_LINKED = 40


def ladder(result: Analysis) -> Chart:
    """Each at the height of its score, the highest on the left. Ties that follow from others are left out."""
    found, ranked = result.summary["hierarchy"], result.hierarchy.sort_values("davids_score", ascending=False)
    assert found is not None
    ids, size = list(ranked["id"]), len(ranked)
    spot = dict(zip(ids, enumerate(ranked["davids_score"]), strict=True))
    figure = new_figure(400)
    chance = found["chance_score"]
    reach = 1.3 * max(abs(score - (size - 1) / 2) for score in (chance, *ranked["davids_score"]))
    figure.add_hrect(size - 1 - chance, chance, fillcolor=PALE, opacity=0.45, line_width=0, layer="below")
    ties = result.direct_following.set_index(["follower", "leader"])
    for follower, leader in _steady_ties(result, ids) if found["order"] != "none" and size <= MOST_LINKED else ():
        start, end = np.array(spot[follower]), np.array(spot[leader])
        along = np.linspace(0.06, 0.9, 12)[:, None] if end[0] == start[0] - 1 else np.linspace(0.02, 0.95, 12)[:, None]
        # It bows upward, to clear those in between.
        bow = along * (1 - along) * [0, (start[0] - end[0] - 1) * np.ptp(ranked["davids_score"]) / size * 0.7]
        x, y = (start + along * (end - start) + bow).T
        times, reverse = ties.loc[follower, leader]
        figure.add_scatter(
            x=x,
            y=y,
            mode="lines+markers",
            line={"color": FAINT, "width": 1.3},
            marker={
                "symbol": "triangle-up",
                "angleref": "previous",
                "size": [0] * 11 + [9],
                "color": FAINT,
                "opacity": 1,
            },
            hovertext=f"{plain(follower)} follows {plain(leader)} in {times} stretches, and the reverse in {reverse}",
            hoverinfo="text",
            customdata=[pick("follows", *places(result, [follower, leader]))] * len(x),
        )
    figure.add_scatter(
        x=list(range(size)),
        y=ranked["davids_score"].tolist(),
        mode="markers+text",
        marker={
            "size": np.where(ranked["p"] <= LEVEL, 17, 11 if size <= MOST_LINKED else 6).tolist(),
            "color": [colours_of(result)[one] for one in places(result, ids)],
            "opacity": 1,
        },
        text=np.where((ranked["p"] <= LEVEL) | (size <= MOST_LINKED), short_labels(ids, 10), "").tolist(),
        textposition="bottom center" if size <= MOST_LINKED else "top center",
        textfont_size=13 if size <= 20 else 10,
        cliponaxis=False,
        hovertext=[f"{plain(one.id)}: {one.davids_score:.2f}, p = {one.p:.2g}" for one in ranked.itertuples()],
        hoverinfo="text",
        customdata=individual_picks(result, ids),
        zorder=2,
    )
    font = {"color": MUTED, "size": 12}
    figure.add_annotation(
        x=1,
        xref="paper",
        y=chance,
        text="within chance",
        xanchor="right",
        yanchor="top",
        font=font,
    )
    return figure.update_layout(
        xaxis={"title": "Rank", "showticklabels": False, "showgrid": False, "range": [-0.7, size - 0.3]},
        yaxis={"title": "David's score", "range": [(size - 1) / 2 - reach, (size - 1) / 2 + reach]},
    )


def _steady_ties(result: Analysis, ranked: list[str]) -> list[tuple[str, str]]:
    """Upward, and lopsided by a sign test."""
    ties, rank = result.direct_following, {name: at for at, name in enumerate(ranked)}
    is_steady = bdtrc(ties["stretches"] - 1, ties["stretches"] + ties["reversed"], 0.5) <= _TIE_LEVEL
    ties = ties[is_steady & (ties["follower"].map(rank) > ties["leader"].map(rank))]
    return sorted(nx.transitive_reduction(nx.DiGraph(list(zip(ties["follower"], ties["leader"], strict=True)))).edges)
