"""Networks drawn as nodes and links."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaincinv

from leaderdyn.core.wording import count, listing, natural_key, percent, shortened
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.picks import individual_picks, link_states, pick
from leaderdyn.figures.style import (
    ACCENT,
    FAINT,
    INK,
    MOST_NAMED_ROWS,
    MUTED,
    PAPER,
    new_figure,
    plain,
    rows_height,
    short_labels,
)
from leaderdyn.leadership.states import state_ids
from leaderdyn.narrative.findings import state_label
from leaderdyn.result import Analysis
from leaderdyn.study.company import ties_of
from leaderdyn.study.leaves import cluster_order, cluster_places

Points = NDArray[np.float64]

MOST_STATES = 12
"""A diagram of more states is a tangle, so it shows only this many. The heatmap has them all."""
MOST_CLUSTERS = 8
_MOST_LABELLED_ARROWS = 8
MOST_LINKS = 1500
LEAST_ASSOCIATION = 0.1
_MOST_CLICKABLE_LINKS = 300
_MOST_NAMED_SEATS = 40
# Further than this from the middle of a ring, a label stands beside its node.
_BESIDE = 0.45


def diagram_graph(result: Analysis) -> Chart:
    """The states on a circle, in the order of their likeliest round, with an arrow for each change of lead."""
    support = result.states.head(MOST_STATES).set_index("state")["support"]
    changes = result.transitions
    changes = changes[changes["from"].isin(support.index) & changes["to"].isin(support.index)]
    chance = changes.set_index(["from", "to"])["probability"].to_dict()
    number = {state: at for at, state in enumerate(support.index)}
    order, rest = list(support.index[:1]), list(support.index[1:])
    while rest:
        order.append(max(rest, key=lambda state: chance.get((order[-1], state), 0)))
        rest.remove(order[-1])
    places = _ring(len(order))
    radii = 0.05 + 0.1 * np.sqrt(support[order].to_numpy() / support.max())
    # Among many arrows, the dots say well enough that a change was seen once.
    worth_a_label = changes if len(changes) <= _MOST_LABELLED_ARROWS else changes[changes["count"] > 1]
    labelled = worth_a_label.nlargest(_MOST_LABELLED_ARROWS, ["count", "probability"]).index

    figure = _blank(440, reach=1.5).update_xaxes(range=[-1.75, 1.75])
    for row, (before, after, probability, times, *_) in zip(changes.index, changes.to_numpy(), strict=True):
        i, j = order.index(before), order.index(after)
        hover = f"{plain(state_label(before))} to {plain(state_label(after))}: {count(times, 'time')}"
        curve = _arc(places[i], places[j], radii[i] + 0.02, radii[j] + 0.05)
        _arrow(figure, curve, times, round(times / probability), hover, is_main=row in labelled)
        figure.update_trace(-1, customdata=[pick("change", number[before], number[after])] * len(curve))
    ids = result.tracks.ids
    for state, (x, y), radius in zip(order, places, radii, strict=True):
        _pie(figure, x, y, radius, [colours_of(result)[ids.index(name)] for name in state_ids(state)])
    # Plotly hovers over points, and not over filled shapes.
    figure.add_scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers",
        marker={"size": 300 * radii, "opacity": 0},
        hovertext=[plain(state_label(state, 30)) for state in order],
        hoverinfo="text",
        customdata=[pick("state", number[state]) for state in order],
        zorder=3,
    )
    short = dict(zip(result.tracks.ids, shortened(result.tracks.ids, 14), strict=True))
    names = [plain(state_label(state, labels=short)) for state in order]
    # Beside the ring, a phone has room for about one id.
    is_beside = abs(places[:, 0]) >= _BESIDE
    names = [
        name if len(name) <= (7 if beside else 14) else name.replace(" + ", " +<br>")
        for name, beside in zip(names, is_beside, strict=True)
    ]
    labels = [f"<b>{name}</b><br>{percent(support[state])}" for name, state in zip(names, order, strict=True)]
    _label_ring(figure, places * (1.04 + radii[:, None]), labels)
    return link_states(figure, result)


def lead_follow_links(result: Analysis) -> pd.DataFrame:
    links = result.lead_follow[result.lead_follow["frequent"]]
    return links[links["follower"] != links["leader"]]


def lead_follow_network(result: Analysis) -> Chart:
    """Followers on the left and leaders on the right, joined where the tie is frequent."""
    links = lead_follow_links(result).nlargest(MOST_LINKS, "support").sort_index()
    linked = set(links["follower"])
    followers = [name for name in cluster_order(result) if name in linked]
    row = {name: place for place, name in enumerate(followers)}
    middle = links["follower"].map(row).groupby(links["leader"]).mean().sort_values()
    seat = dict(zip(middle.index, (np.arange(len(middle)) + 0.5) * len(row) / len(middle) - 0.5, strict=True))
    number = {name: at for at, name in enumerate(result.tracks.ids)}

    figure = new_figure(max(min(420, 160 + 40 * len(row)), rows_height(max(len(row), len(seat)))))
    along = np.linspace(0, 1, 24 if len(links) <= 200 else 10)
    ease = along**2 * (3 - 2 * along)
    widths = (1 + 5 * links["support"] / links["support"].max()).round() * (1 if len(links) <= 40 else 0.5)
    for (leader, width), ties in links.groupby(["leader", widths]):
        ys = [np.append(row[name] + (seat[leader] - row[name]) * ease, np.nan) for name in ties["follower"]]
        texts = [f"{plain(tie.follower)} follows {plain(leader)}: {percent(tie.support)}" for tie in ties.itertuples()]
        figure.add_scatter(
            x=np.tile(np.append(along, np.nan), len(ties)),
            y=np.concatenate(ys),
            mode="lines",
            line={"color": colours_of(result)[number[leader]], "width": width},
            opacity=0.55,
            hovertext=np.repeat(texts, len(along) + 1),
            customdata=np.repeat(
                [pick("follows", number[name], number[leader]) for name in ties["follower"]], len(along) + 1
            ).tolist(),
            hoverinfo="text",
        )
    for x, places, side, size in ((0, row, "middle left", 9), (1, seat, "middle right", 16)):
        is_named = len(places) <= (MOST_NAMED_ROWS if len(row) <= MOST_NAMED_ROWS else _MOST_NAMED_SEATS)
        figure.add_scatter(
            x=[x] * len(places),
            y=list(places.values()),
            mode="markers+text" if is_named else "markers",
            marker={"size": size if is_named else 4, "color": [colours_of(result)[number[name]] for name in places]},
            text=short_labels(places, 16),
            textposition=side,
            textfont_size=13 if len(places) <= 20 else 10,
            hoverinfo="none" if is_named else "text",
            customdata=individual_picks(result, places),
        )
    return figure.update_layout(
        xaxis={"range": [-0.25, 1.25], "tickvals": [0, 1], "ticktext": ["Follower", "Followed"], "showgrid": False},
        yaxis={"visible": False, "range": [len(row) - 0.3, -0.7]},
    )


def co_faction_graph(result: Analysis) -> Chart:
    """The co-faction network on a circle, in cluster order."""
    tips = [f"{plain(row.id)}: cluster {row.cluster}" for row in result.clusters.itertuples()]
    return _circle(result, result.cofaction[result.cofaction["frequent"]], cluster_places(result), tips)


def association_links(result: Analysis) -> pd.DataFrame:
    """The pairs that beat chance or, where that cannot be tested, those that are often together."""
    pairs = result.association.rename(columns={"simple_ratio": "support"})
    return pairs[pairs["associated"] if result.summary["day_test"] else pairs["support"] >= LEAST_ASSOCIATION]


def association_graph(result: Analysis) -> Chart:
    tips = [plain(name) for name in result.tracks.ids]
    return _circle(result, association_links(result), np.argsort(ties_of(result).order), tips)


def _circle(result: Analysis, links: pd.DataFrame, seats: NDArray[np.int64], tips: list[str]) -> Chart:
    ids = result.tracks.ids
    places, links = _ring(len(ids))[seats], links.nlargest(MOST_LINKS, "support")
    span = links["support"].max() - links["support"].min()
    strength = (links["support"] - links["support"].min()) / span if span else links["support"]

    figure, seat = _blank(540, reach=1.25), pd.Index(ids)
    for level, ties in links.groupby((strength * 4).round()):
        first, second = (places[seat.get_indexer(pd.Index(ties[end]))] for end in "ab")
        curves = _curve(first[:, None], (first + second)[:, None] * 0.3, second[:, None], 12)
        x, y = np.pad(curves, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        line = {"color": ACCENT if level > 2 else FAINT, "width": 1 + level * (0.6 if len(links) < 80 else 0.1)}
        figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            line=line,
            opacity=0.7 if len(links) <= _MOST_CLICKABLE_LINKS else 0.45,
            hoverinfo="skip",
        )
        if len(links) <= _MOST_CLICKABLE_LINKS:
            pairs = list(zip(ties["a"], ties["b"], ties["support"], strict=True))
            figure.update_trace(
                -1,
                hoverinfo="text",
                hovertext=np.repeat([f"{plain(a)} and {plain(b)}: {percent(share)}" for a, b, share in pairs], 13),
                customdata=np.repeat([pick("together", ids.index(a), ids.index(b)) for a, b, _ in pairs], 13).tolist(),
            )
    figure.add_scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers",
        marker={"size": 13 if len(ids) <= 60 else 6, "color": colours_of(result)},
        hovertext=tips,
        hoverinfo="text",
        customdata=individual_picks(result, ids),
    )
    if len(ids) <= 60:
        _label_ring(figure, places * 1.05, short_labels(ids, 12))
    return figure


def cluster_graph(result: Analysis) -> Chart:
    """The largest clusters with their members, and the median time together between each two."""
    members = result.clusters.groupby("cluster")["id"].agg(lambda names: sorted(names, key=natural_key))
    members = members[members.map(len).sort_values(ascending=False, kind="stable").index[:MOST_CLUSTERS]]
    places = dict(zip(members.index, _ring(len(members)) * 0.9, strict=True))
    medians = result.cluster_graph.dropna()
    medians = medians[medians["a"].isin(members.index) & medians["b"].isin(members.index)]
    figure = _blank(460)
    for a, b, support in medians[medians["a"] != medians["b"]].itertuples(index=False):
        x, y = np.array([places[a], places[b]]).T
        figure.add_scatter(x=x, y=y, mode="lines", line={"color": FAINT, "width": 0.5 + 6 * support}, hoverinfo="skip")
        # Off centre, so that the labels of crossing links do not meet.
        _tag(figure, places[a] + (places[b] - places[a]) * 0.42, percent(support))
    sizes = members.map(len)
    x, y = np.array(list(places.values())).T
    figure.add_scatter(
        x=x,
        y=y,
        mode="markers+text",
        marker={"size": 24 + 30 * np.sqrt(sizes / sizes.max()), "color": ACCENT, "opacity": 1},
        text=[str(size) for size in sizes],
        textfont={"color": PAPER, "size": 14},
        hovertext=[plain(listing(names, most=25)) for names in members],
        hoverinfo="text",
    )
    within = medians[medians["a"] == medians["b"]].set_index("a")["support"]
    labels = [
        f"<b>{short_labels([listing(names, most=4)], 26)[0]}</b>"
        + (f"<br>{percent(within[cluster])} within" if cluster in within else "")
        for cluster, names in members.items()
    ]
    _label_ring(figure, np.array(list(places.values())) * 1.22, labels)
    return figure


def _blank(height: int, reach: float = 1.45) -> Chart:
    return new_figure(height).update_layout(
        xaxis={"visible": False, "range": [-reach, reach], "scaleanchor": "y"},
        yaxis={"visible": False, "range": [-reach, reach]},
    )


def _ring(size: int) -> Points:
    """Points on the unit circle, clockwise from the top."""
    angles = 2 * np.pi * np.arange(size) / size
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _label_ring(figure: Chart, places: Points, labels: Sequence[str]) -> None:
    for (x, y), label in zip(places, labels, strict=True):
        across = "center" if abs(x) < _BESIDE else "left" if x > 0 else "right"
        upward = "middle" if abs(x) >= _BESIDE else "bottom" if y > 0 else "top"
        figure.add_annotation(x=x, y=y, text=label, xanchor=across, yanchor=upward, font_size=12)


def _curve(start: Points, bend: Points, end: Points, points: int) -> Points:
    along = np.linspace(0, 1, points)[:, None]
    return (1 - along) ** 2 * start + 2 * along * (1 - along) * bend + along**2 * end


def _arc(start: Points, end: Points, start_gap: float, end_gap: float) -> Points:
    """A curve that bends to its left, so that the way back does not cover it."""
    bend = (start + end) / 2 + 0.16 * (end - start) @ [[0, 1], [-1, 0]]
    curve = _curve(start, bend, end, 80)
    clear = (np.linalg.norm(curve - start, axis=1) > start_gap) & (np.linalg.norm(curve - end, axis=1) > end_gap)
    return curve[clear]


def _arrow(figure: Chart, curve: Points, times: int, out_of: int, hover: str, *, is_main: bool) -> None:
    """As bold as the lower end of the 95% interval of its share, so that 1 of 1 is weaker than 9 of 12."""
    at_least = float(betaincinv(times, out_of - times + 1, 0.025))
    tone = MUTED if times > 1 else FAINT
    head = np.zeros(len(curve))
    head[-1] = 9 + 8 * at_least
    figure.add_scatter(
        x=curve[:, 0],
        y=curve[:, 1],
        mode="lines+markers",
        line={"color": tone, "width": 1 + 5 * at_least, "dash": "solid" if times > 1 else "dot"},
        marker={
            "symbol": "triangle-up",
            "angleref": "previous",
            "size": head,
            "color": tone,
            "opacity": 1,
            "line_width": 0,
        },
        hovertext=hover,
        hoverinfo="text",
        zorder=int(is_main),
    )
    if is_main:
        _tag(figure, curve[len(curve) * 2 // 5], f"{times}/{out_of}")


def _tag(figure: Chart, place: Points, text: str) -> None:
    font = {"size": 11, "color": INK}
    figure.add_annotation(x=place[0], y=place[1], text=text, bgcolor=PAPER, borderpad=0, font=font)


def _pie(figure: Chart, x: float, y: float, radius: float, colours: Sequence[str]) -> None:
    """A disc with a slice in the colour of each of its leaders."""
    for index, fill in enumerate(colours):
        angles = 2 * np.pi * (index + np.linspace(0, 1, 40)) / len(colours)
        xs, ys = np.append(x + radius * np.sin(angles), x), np.append(y + radius * np.cos(angles), y)
        figure.add_scatter(x=xs, y=ys, mode="none", fill="toself", fillcolor=fill, hoverinfo="skip", zorder=2)
