"""The tracks from above."""

import numpy as np
import plotly.graph_objects as go

from leaderdyn.figures.frames import upward
from leaderdyn.figures.style import INK, colour, new_figure, plain, short_labels
from leaderdyn.tracks.model import Tracks

_POINTS = 30_000
_MOST_TRACKS = 200
_MOST_IN_LEGEND = 20


def track_map(tracks: Tracks) -> go.Figure:
    """Each individual's route, thinned to what a screen can show, with a cross on each impossible jump."""
    jumps = np.array(tracks.jumps.places if tracks.jumps else [], dtype=int).reshape(-1, 2)
    shown = np.union1d(np.arange(0, len(tracks.ids), -(-len(tracks.ids) // _MOST_TRACKS)), jumps[:, 0])
    figure = new_figure(440)
    names = short_labels(tracks.ids, 20)
    for individual in shown:
        known = np.flatnonzero(tracks.observed[individual])
        around_jumps = (jumps[jumps[:, 0] == individual, 1, None] + [-1, 0, 1]).clip(0, tracks.steps - 1)
        steps = np.union1d(known[:: len(known) * len(shown) // _POINTS + 1], around_jumps)
        breaks = np.flatnonzero(np.diff(tracks.clock.session_of(steps))) + 1
        x, y = np.insert(tracks.plan(individual, steps), breaks, np.nan, axis=0).T
        line = {"color": colour(individual), "width": 1.2}
        figure.add_scatter(x=x, y=y, mode="lines", line=line, name=names[individual], hoverinfo="name")
    if len(jumps):
        x, y = tracks.plan(*jumps.T).T
        figure.add_scatter(
            x=x,
            y=y,
            mode="markers",
            name="jump",
            marker={"symbol": "x", "size": 11, "color": INK},
            hovertext=[f"{plain(tracks.ids[who])} jumps at {tracks.clock.label(step)}" for who, step in jumps],
            hoverinfo="text",
        )
    unit = f" ({plain(tracks.unit)})" if tracks.unit else ""
    return figure.update_layout(
        showlegend=len(shown) <= _MOST_IN_LEGEND,
        legend={"font": {"size": 11}, "tracegroupgap": 0},
        xaxis={"title": f"x{unit}"},
        yaxis={"title": f"y{unit}", "scaleanchor": "x", "autorange": True if upward(tracks) > 0 else "reversed"},
    )
