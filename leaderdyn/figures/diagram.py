"""The diagram of the changes of lead."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaincinv

from leaderdyn.core.wording import count, percent, shortened
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.picks import link_states, pick
from leaderdyn.figures.rings import BESIDE, Points, add_tag, bezier, blank_figure, label_ring, ring_places
from leaderdyn.figures.style import (
    FAINT,
    MUTED,
    plain,
)
from leaderdyn.leadership.states import state_ids
from leaderdyn.narrative.findings import state_label
from leaderdyn.result import Analysis

MOST_STATES = 12
"""A diagram of more states is a tangle, so it shows only this many. The heatmap has them all."""
_MOST_LABELLED_ARROWS = 8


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
    places = ring_places(len(order))
    radii = 0.05 + 0.1 * np.sqrt(support[order].to_numpy() / support.max())
    # Among many arrows, the dots say well enough that a change was seen once.
    worth_a_label = changes if len(changes) <= _MOST_LABELLED_ARROWS else changes[changes["count"] > 1]
    labelled = worth_a_label.nlargest(_MOST_LABELLED_ARROWS, ["count", "probability"]).index

    figure = blank_figure(440, reach=1.5).update_xaxes(range=[-1.75, 1.75])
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
    is_beside = abs(places[:, 0]) >= BESIDE
    names = [
        name if len(name) <= (9 if beside else 14) else name.replace(" + ", " +<br>")
        for name, beside in zip(names, is_beside, strict=True)
    ]
    labels = [f"<b>{name}</b><br>{percent(support[state])}" for name, state in zip(names, order, strict=True)]
    label_ring(figure, places * (1.04 + radii[:, None]), labels)
    return link_states(figure, result)


def _arc(start: Points, end: Points, start_gap: float, end_gap: float) -> Points:
    """A curve that bends to its left, so that the way back does not cover it."""
    bend = (start + end) / 2 + 0.16 * (end - start) @ [[0, 1], [-1, 0]]
    curve = bezier(start, bend, end, 80)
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
        add_tag(figure, curve[len(curve) * 2 // 5], f"{times}/{out_of}")


def _pie(figure: Chart, x: float, y: float, radius: float, colours: Sequence[str]) -> None:
    """A disc with a slice in the colour of each of its leaders."""
    for index, fill in enumerate(colours):
        angles = 2 * np.pi * (index + np.linspace(0, 1, 40)) / len(colours)
        xs, ys = np.append(x + radius * np.sin(angles), x), np.append(y + radius * np.cos(angles), y)
        figure.add_scatter(x=xs, y=ys, mode="none", fill="toself", fillcolor=fill, hoverinfo="skip", zorder=2)
