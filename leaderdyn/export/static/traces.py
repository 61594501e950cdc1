"""Lines, markers, bars and heatmaps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from leaderdyn.export.static.units import DASHES, PX, Colour, each, numbers, rgba, words
from leaderdyn.figures.style import INK, MUTED

_SYMBOLS = {None: "o", "circle": "o", "x": "X", "triangle-up": "^"}
# A vector file with more cells than this is slow to open, so they go in as one picture.
_MOST_VECTOR_CELLS = 2500


def draw_trace(axes: Axes, trace: Any) -> None:
    {"scatter": _scatter, "bar": _bars, "heatmap": _heatmap}[trace.type](axes, trace)


def _scatter(axes: Axes, trace: Any) -> None:
    x, y = numbers(trace.x), numbers(trace.y)
    if not len(x):
        return
    layer, mode = 2 + (trace.zorder or 0) / 10, trace.mode or "lines"
    if trace.fill == "toself":
        _fill(axes, x, y, trace, layer)
    if "lines" in mode and trace.line.width != 0:
        axes.plot(
            x,
            y,
            color=rgba(trace.line.color, trace.opacity),
            linewidth=(trace.line.width or 2) * PX,
            linestyle=DASHES.get(trace.line.dash, "-"),
            drawstyle="steps-post" if trace.line.shape == "hv" else "default",
            solid_capstyle="butt",
            zorder=layer,
        )
    if trace.error_x.array is not None:
        spread = [numbers(trace.error_x.arrayminus), numbers(trace.error_x.array)]
        width = (trace.error_x.thickness or 2) * PX
        axes.errorbar(x, y, xerr=np.maximum(spread, 0), fmt="none", ecolor=rgba(trace.error_x.color), elinewidth=width)
    if "markers" in mode:
        (_arrowheads if trace.marker.angleref == "previous" else _markers)(axes, x, y, trace, layer)
    if "text" in mode:
        _labels(axes, x, y, trace)


def _fill(axes: Axes, x: NDArray[np.float64], y: NDArray[np.float64], trace: Any, layer: float) -> None:
    """Bands on the second y axis reach over the whole height."""
    is_band = trace.yaxis == "y2"
    transform = axes.get_xaxis_transform() if is_band else axes.transData
    axes.fill(
        x, y, color=rgba(trace.fillcolor, trace.opacity), linewidth=0, transform=transform, zorder=layer - is_band
    )


def _faces(trace: Any, colours: Any, size: int) -> list[Colour]:
    whole = 1 if trace.opacity is None else trace.opacity
    faces = zip(each(colours, size), each(trace.marker.opacity, size), strict=True)
    return [rgba(colour, whole * (1 if opacity is None else opacity)) for colour, opacity in faces]


def _markers(axes: Axes, x: NDArray[np.float64], y: NDArray[np.float64], trace: Any, layer: float) -> None:
    marker = trace.marker
    if np.ndim(marker.opacity) == 0 and marker.opacity == 0:
        return
    axes.scatter(
        x,
        y,
        s=(numbers(each(6 if marker.size is None else marker.size, len(x))) * PX) ** 2,
        c=_faces(trace, marker.color or trace.line.color, len(x)),
        marker=_SYMBOLS[marker.symbol],
        edgecolors=[rgba(colour) for colour in each(marker.line.color, len(x))],
        linewidths=numbers(each(marker.line.width or 0, len(x))) * PX,  # type: ignore[arg-type]
        zorder=layer + 0.01,
        clip_on=False,
    )


def _arrowheads(axes: Axes, x: NDArray[np.float64], y: NDArray[np.float64], trace: Any, layer: float) -> None:
    """A marker that points away from the point before it."""
    sizes, colours = each(trace.marker.size, len(x)), each(trace.marker.color or trace.line.color, len(x))
    for at in np.flatnonzero(sizes):
        style = {
            "arrowstyle": "-|>,head_length=0.9,head_width=0.45",
            "mutation_scale": sizes[at] * PX,
            "color": rgba(colours[at], trace.opacity),
            "linewidth": 0,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        tip = (1.5 * x[at] - 0.5 * x[at - 1], 1.5 * y[at] - 0.5 * y[at - 1])
        axes.annotate("", tip, (x[at - 1], y[at - 1]), arrowprops=style, zorder=layer)


def _labels(axes: Axes, x: NDArray[np.float64], y: NDArray[np.float64], trace: Any) -> None:
    font = trace.textfont
    radii = numbers(each(trace.marker.size if trace.marker.size is not None else 0, len(x))) / 2 + 3
    properties = (trace.text, trace.textposition or "middle center", font.color, font.size or 13)
    for *place, radius, text, position, colour, size in zip(
        x, y, radii, *(each(value, len(x)) for value in properties), strict=True
    ):
        if not text or np.isnan(place).any():
            continue
        up = ("top" in position) - ("bottom" in position)
        right = ("right" in position) - ("left" in position)
        axes.annotate(
            words(text),
            (place[0], place[1]),
            (right * radius * PX, up * radius * PX),
            textcoords="offset points",
            ha=("right", "center", "left")[right + 1],
            va=("top", "center", "bottom")[up + 1],
            color=rgba(colour),
            fontsize=size * PX,
            annotation_clip=False,
            zorder=4,
        )


def _bars(axes: Axes, trace: Any) -> None:
    lengths, rows = numbers(trace.x), numbers(trace.y)
    if not len(rows):
        return
    starts = numbers(each(0 if trace.base is None else trace.base, len(rows)))
    colours = _faces(trace, trace.marker.color, len(rows))
    heights = numbers(each(0.7 if trace.width is None else trace.width, len(rows)))
    # The hairline keeps a spell of one step in a week visible.
    axes.barh(rows, lengths, heights, starts, color=colours, edgecolor=colours, linewidth=0.1, zorder=2)
    if trace.text is not None and trace.textposition == "outside":
        for end, row, text in zip(starts + lengths, rows, each(trace.text, len(rows)), strict=True):
            axes.annotate(
                words(text),
                (end, row),
                (2, 0),
                textcoords="offset points",
                va="center",
                color=rgba(trace.textfont.color),
                fontsize=(trace.textfont.size or 12) * PX,
            )


def _heatmap(axes: Axes, trace: Any) -> None:
    values = numbers(trace.z)
    scale = LinearSegmentedColormap.from_list("", [(at, rgba(colour)) for at, colour in trace.colorscale])
    rows, columns = (np.arange(size + 1) - 0.5 for size in values.shape)
    cells = axes.pcolormesh(
        columns,
        rows,
        values,
        cmap=scale,
        vmin=trace.zmin,
        vmax=trace.zmax,
        edgecolors="white" if trace.xgap else "none",
        linewidth=(trace.xgap or 0) * PX / 2,
        rasterized=values.size > _MOST_VECTOR_CELLS,
    )
    bar = axes.figure.colorbar(cells, cax=axes.inset_axes((1.03, 0.15, 0.025, 0.7)))
    bar.outline.set_visible(False)
    bar.ax.tick_params(length=0, labelsize=11 * PX, labelcolor=INK)
    bar.set_label(words(trace.colorbar.title.text), color=MUTED)
    if "%" in (trace.colorbar.tickformat or ""):
        bar.ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
