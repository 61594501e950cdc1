"""Why there is an arrow between two individuals."""

from collections.abc import Sequence

import numpy as np

from leaderdyn.figures.chart import Chart
from leaderdyn.figures.frames import upward
from leaderdyn.figures.style import ACCENT, FAINT, MUTED, new_figure, short_labels, usual_colours
from leaderdyn.figures.timelines import time_figure, time_places
from leaderdyn.following.pairs import Alignment, Pair

_MOST_POINTS = 4000
_MOST_MATCHES = 60


def score_timeline(pair: Pair) -> Chart:
    """The pair's following score over time. Past a few thousand windows, the lowest and highest of each stretch."""
    clock, (first, second) = pair.tracks.clock, _names(pair)
    spans, window = pair.spans
    steps, scores = (spans.starts + spans.ends) // 2, pair.scores[window]
    if len(steps) > _MOST_POINTS:
        bins = np.linspace(0, len(steps), _MOST_POINTS // 2, endpoint=False).astype(int)
        steps = steps[bins].repeat(2)
        scores = np.column_stack([np.fmin.reduceat(scores, bins), np.fmax.reduceat(scores, bins)]).ravel()
    breaks = np.flatnonzero(np.diff(clock.session_of(steps))) + 1
    figure = time_figure(clock, 190)
    figure.add_scatter(
        x=time_places(clock, np.insert(steps, breaks, steps[breaks])),
        y=np.insert(scores, breaks, np.nan).astype(np.float32),
        mode="lines",
        line={"color": ACCENT, "width": 1.3},
        hovertemplate="%{y:.2f}<extra></extra>",
    )
    least = pair.settings.min_score
    for level in (least, -least):
        figure.add_hline(level, line={"color": MUTED, "width": 1, "dash": "dash"})
    for y, anchor, text in ((1.02, "bottom", f"{second} follows"), (-1.02, "top", f"{first} follows")):
        font = {"size": 11, "color": MUTED}
        figure.add_annotation(x=1, xref="paper", xanchor="right", y=y, yanchor=anchor, text=text, font=font)
    return figure.update_yaxes(range=[-1.42, 1.42], tickvals=[-1, 0, 1], fixedrange=True)


def matched_tracks(pair: Pair, alignment: Alignment, colours: Sequence[str] = ()) -> Chart:
    """The two tracks in one window, with a thread between the steps that are matched. A dot is where each ends."""
    tracks, who = pair.tracks, [pair.first, pair.second]
    colours = colours or usual_colours(len(tracks.ids))
    matches = alignment.steps[:: -(-len(alignment.steps) // _MOST_MATCHES)]
    threads = np.pad(tracks.plan(who, matches), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    figure = new_figure(220)
    figure.add_scatter(x=threads[:, 0], y=threads[:, 1], mode="lines", line={"color": FAINT, "width": 1})
    steps = alignment.start + np.arange(pair.windows.length)
    for individual, name, dash, side in zip(who, _names(pair), ("solid", "dot"), ("top", "bottom"), strict=True):
        x, y = tracks.plan(individual, steps).T
        figure.add_scatter(x=x, y=y, mode="lines", line={"color": colours[individual], "width": 2.2, "dash": dash})
        figure.add_scatter(
            x=x[-1:],
            y=y[-1:],
            mode="markers+text",
            marker={"size": 10, "color": colours[individual]},
            text=[name],
            textposition=f"{side} center",
            cliponaxis=False,
        )
    return figure.update_traces(hoverinfo="skip").update_layout(
        margin={"l": 22, "r": 22, "t": 20, "b": 20},
        xaxis={"visible": False, "scaleanchor": "y"},
        yaxis={"visible": False, "autorange": True if upward(tracks) > 0 else "reversed"},
    )


def alignment_path(pair: Pair, alignment: Alignment) -> Chart:
    """By how much the second comes after the first, along the window. The score is the mean sign of this."""
    clock = pair.tracks.clock
    scale, unit = (clock.step_seconds, "s") if clock.step_seconds else (1, "steps")
    first, second = alignment.steps.T
    figure = new_figure(220)
    figure.add_scatter(
        x=((first + second) / 2 - alignment.start) * scale,
        y=(second - first) * scale,
        mode="lines",
        line={"color": ACCENT, "width": 2},
        fill="tozeroy",
        fillcolor="rgba(34,130,127,0.18)",
        hoverinfo="skip",
    )
    reach = pair.windows.band * scale * 1.15
    return figure.update_layout(
        xaxis={"title": f"Time in the window ({unit})", "fixedrange": True},
        yaxis={"title": f"Delay of {_names(pair)[1]} ({unit})", "range": [-reach, reach], "fixedrange": True},
    )


def _names(pair: Pair) -> list[str]:
    return short_labels((pair.tracks.ids[individual] for individual in (pair.first, pair.second)), 12)
