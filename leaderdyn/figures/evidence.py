"""Shares beside chance, and leadership by other measures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from leaderdyn.core.wording import p_value, percent
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.picks import individual_picks, link_axes, pick, places
from leaderdyn.figures.style import FAINT, MUTED, named_axis, new_figure, plain, rows_height, short_labels
from leaderdyn.result import Analysis, Evidence

MOST_SHOWN = 15


def leading_intervals(result: Analysis, evidence: Evidence) -> Chart:
    """The largest leading shares, with their intervals and p-values."""
    top = evidence.leading.query("share > 0").nlargest(MOST_SHOWN, "share")
    figure = _intervals(top, list(top["id"]), list(top["id"]), result, evidence.summary["chance_share"])
    return link_axes(figure, result, top["id"]).update_traces(customdata=individual_picks(result, top["id"]))


def link_intervals(result: Analysis, evidence: Evidence) -> Chart:
    """The same for the strongest lead-follow links."""
    top = evidence.links.nlargest(MOST_SHOWN, "share")
    labels = [f"{link.follower[:14]} follows {link.leader[:14]}" for link in top.itertuples()]
    figure = _intervals(top, labels, list(top["leader"]), result, evidence.summary["chance_link"])
    links = zip(top["follower"], top["leader"], strict=True)
    return figure.update_traces(customdata=[pick("follows", *places(result, link)) for link in links])


def heading_hierarchy(result: Analysis, evidence: Evidence) -> Chart:
    """Each individual by its place in the group and by how early it turns, joined to those who repeat its turns."""
    tracks = result.tracks
    checks = evidence.cross_checks.dropna()
    seconds = tracks.clock.step_seconds
    points = pd.DataFrame({"x": checks["front"], "y": checks["delay_steps"] * (seconds or 1)}).set_index(checks["id"])
    links = evidence.heading_delays.nlargest(3 * len(points), "correlation")
    ends = np.full((len(links), 3, 2), np.nan)
    ends[:, 0], ends[:, 1] = points.reindex(links["first"]), points.reindex(links["second"])
    figure = new_figure(380)
    x, y = ends.reshape(-1, 2).T
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": FAINT, "width": 0.7}, opacity=0.6, hoverinfo="skip")
    shares = evidence.leading["share"].fillna(0)[checks.index]
    figure.add_scatter(
        x=points["x"],
        y=points["y"],
        mode="markers+text",
        marker={
            "size": 9 + 22 * np.sqrt(shares),
            "color": [colours_of(result)[index] for index in checks.index],
            "opacity": 1,
        },
        text=[
            name if len(checks) <= 20 or share else ""
            for name, share in zip(short_labels(checks["id"], 12), shares, strict=True)
        ],
        textposition="top center",
        cliponaxis=False,
        hovertext=[
            f"{plain(name)} leads for {percent(share)}" for name, share in zip(checks["id"], shares, strict=True)
        ],
        hoverinfo="text",
        customdata=individual_picks(result, checks["id"]),
    )
    return figure.update_layout(
        margin_t=24,
        xaxis_title=f"Ahead of the group's centre ({plain(tracks.unit or 'units')})",
        yaxis_title=f"Turns before the others ({'s' if seconds else 'steps'})",
    )


def _intervals(
    rows: pd.DataFrame, labels: Sequence[str], leaders: Sequence[str], result: Analysis, chance: float | None
) -> Chart:
    figure = new_figure(rows_height(len(rows)))
    figure.add_scatter(
        x=rows["share"].tolist(),
        y=list(range(len(rows))),
        mode="markers",
        marker={"size": 11, "color": [colours_of(result)[one] for one in places(result, leaders)]},
        error_x={
            "array": (rows["high"] - rows["share"]).clip(lower=0).tolist(),
            "arrayminus": (rows["share"] - rows["low"]).clip(lower=0).tolist(),
            "color": MUTED,
            "thickness": 1.5,
            "width": 3,
        },
        cliponaxis=False,
        hovertemplate="%{x:.1%}<extra></extra>",
    )
    for place, p in enumerate(rows["p"].dropna()):
        figure.add_annotation(x=1, xref="paper", xanchor="left", y=place, text=p_value(p), font_size=12)
    if chance is not None:
        figure.add_vrect(0, max(chance, 0.004), fillcolor=FAINT, opacity=0.5, line_width=0, layer="below")
    reach = min(1.03, 1.15 * max(rows["share"].max(), rows["high"].fillna(0).max(), chance or 0))
    return figure.update_layout(
        margin_r=76,
        xaxis={"range": [0, reach], "tickformat": ".0%", "title": "Share of the time"},
        yaxis=named_axis(labels, 40, downward=True),
    )
