"""Ranges, ticks and titles, and the marks that are laid over a figure."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Rectangle
from matplotlib.transforms import Transform, blended_transform_factory

from leaderdyn.export.static.units import DASHES, PX, rgba, words
from leaderdyn.figures.style import MUTED, RULE

_DAY_MS = 86_400_000
# The room that a letter takes, and the usual width of a plot, in pixels.
_LETTER, _PLOT = 7, 520


def set_axis(axes: Axes, letter: str, given: Any) -> None:
    axis: Axis = getattr(axes, f"{letter}axis")
    if given.type == "log":
        axes.set(**{f"{letter}scale": "log"})
        axis.set_minor_locator(ticker.NullLocator())
    if given.range is not None:
        ends = np.array(given.range, dtype=float)
        axes.set(**{f"{letter}lim": tuple(10**ends if given.type == "log" else ends)})
    elif given.autorange == "reversed":
        axis.set_inverted(True)
    axis.set_visible(given.visible is not False)
    axis.set_label_text(words(given.title.text), color=MUTED)
    size = given.tickfont.size or 13
    axis.set_tick_params(length=0, labelsize=size * PX, label1On=given.showticklabels is not False)
    if given.showgrid is not False:
        axis.grid(True, color=RULE, linewidth=0.6)
    if given.tickvals is not None:
        texts = [words(text) for text in (given.tickvals if given.ticktext is None else given.ticktext)]
        axis.set_ticks(list(given.tickvals), texts)
        longest = max((len(line) for text in texts for line in text.split("\n")), default=0)
        if letter == "x" and longest * len(texts) * _LETTER * size / 13 > _PLOT:
            axis.set_tick_params(labelrotation=90)
    elif given.type == "date":
        _date_ticks(axis)
    elif "%" in (given.tickformat or ""):
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{round(value * 100, 6):g}%")
    else:
        axis.set_major_formatter(lambda value, _: f"{round(value, 9):,.10g}".replace("-", "−"))


def _date_ticks(axis: Axis) -> None:
    """Times come as milliseconds on the tracks' own clock, so no zone is applied."""
    low, high = axis.get_view_interval()
    locator = dates.AutoDateLocator(tz=UTC, minticks=3, maxticks=8)
    days = np.array(locator.tick_values(*(datetime.fromtimestamp(end / 1000, UTC) for end in (low, high))))
    days = days[(days * _DAY_MS >= low) & (days * _DAY_MS <= high)]
    formatter = dates.ConciseDateFormatter(locator, tz=UTC)
    texts = formatter.format_ticks(list(days))
    if texts:
        texts[0] = f"{texts[0]}\n{formatter.get_offset()}".strip()
    axis.set_ticks(days * _DAY_MS, texts)


def draw_shape(axes: Axes, shape: Any) -> None:
    shared = {
        "transform": _place(axes, shape),
        "linewidth": (2 if shape.line.width is None else shape.line.width) * PX,
        "linestyle": DASHES.get(shape.line.dash, "-"),
        "zorder": 1 if shape.layer == "below" else 3,
    }
    edge = rgba(shape.line.color, shape.opacity)
    if shape.type == "line":
        axes.plot([shape.x0, shape.x1], [shape.y0, shape.y1], color=edge, **shared)
    else:
        face = rgba(shape.fillcolor, shape.opacity) if shape.fillcolor else "none"
        corner, sides = (shape.x0, shape.y0), (shape.x1 - shape.x0, shape.y1 - shape.y0)
        axes.add_artist(Rectangle(corner, *sides, facecolor=face, edgecolor=edge, clip_on=False, **shared))


def draw_annotation(axes: Axes, note: Any) -> None:
    is_log = axes.get_xscale() == "log" and _on_data(note.xref)
    axes.annotate(
        words(note.text),
        (10**note.x if is_log else note.x, note.y),
        ((note.xshift or 0) * PX, (note.yshift or 0) * PX),
        xycoords=_place(axes, note),
        textcoords="offset points",
        ha=note.xanchor if note.xanchor in ("left", "right") else "center",
        va=note.yanchor if note.yanchor in ("top", "bottom") else "center",
        color=rgba(note.font.color),
        fontsize=(note.font.size or 13) * PX,
        fontweight="bold" if note.text.startswith("<b>") and note.text.endswith("</b>") else "normal",
        bbox={"facecolor": rgba(note.bgcolor), "linewidth": 0, "pad": 1} if note.bgcolor else None,
        annotation_clip=False,
        zorder=5,
    )


def _place(axes: Axes, mark: Any) -> Transform:
    x, y = (axes.transData if _on_data(reference) else axes.transAxes for reference in (mark.xref, mark.yref))
    return blended_transform_factory(x, y)


def _on_data(reference: str | None) -> bool:
    return reference is None or not reference.endswith(("paper", "domain"))
