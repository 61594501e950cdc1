"""A heatmap's cells and its colour bar."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.export.static.axes import LABEL_GAP, TITLE_GAP
from leaderdyn.export.static.description import Properties
from leaderdyn.export.static.fonts import Measure
from leaderdyn.export.static.marks import Box, Mark, Path, Picture, Text, around, broken, rectangles
from leaderdyn.export.static.scales import Panel, Scale
from leaderdyn.export.static.ticks import number_ticks
from leaderdyn.export.static.units import PX, numbers, rgba, words
from leaderdyn.figures.style import INK, MUTED, PAPER

# A vector file with more cells than this is slow to open, so they go in as one picture.
_MOST_VECTOR_CELLS = 2500
_SHADES = 256


def heatmap_marks(panel: Panel, trace: Properties, measure: Measure) -> Iterator[Mark]:
    values, shades = numbers(trace["z"]), _shades(trace)
    low = trace["zmin"] if "zmin" in trace else np.nanmin(values)
    high = trace["zmax"] if "zmax" in trace else np.nanmax(values)
    high = high if high > low else low + 1
    levels = np.nan_to_num(np.clip((values - low) / (high - low) * _SHADES, 0, _SHADES - 1), nan=_SHADES).astype(int)
    y, x = (scale(np.arange(size + 1) - 0.5) for scale, size in zip((panel.y, panel.x), values.shape, strict=True))
    yield from _cells(levels, shades, x, y)
    if gap := trace.get("xgap"):
        lines = np.concatenate([broken([x, x], [y[0], y[-1]]), broken([x[0], x[-1]], [y, y])])
        yield Path(lines, 1, rgba(PAPER), gap * PX / 2)
    yield from _colour_bar(panel, trace, shades[:_SHADES], (low, high), measure)


def _shades(trace: Properties) -> NDArray[np.uint8]:
    """From the lowest value to the highest, and then a clear one for what is unknown."""
    stops, colours = zip(*trace["colorscale"], strict=True)
    channels = np.array([rgba(colour) for colour in colours]).T * [[1], [1], [1], [255]]
    shades = np.column_stack([np.interp(np.linspace(0, 1, _SHADES), stops, channel) for channel in channels])
    return np.vstack([shades.round(), np.zeros(4)]).astype(np.uint8)


def _cells(levels: NDArray[np.int64], shades: NDArray[np.uint8], x: Floats, y: Floats) -> Iterator[Mark]:
    if levels.size > _MOST_VECTOR_CELLS:
        upright = levels[:: 1 if y[0] < y[-1] else -1, :: 1 if x[0] < x[-1] else -1]
        yield Picture(shades[upright], Box(x.min(), y.min(), x.max(), y.max()), 1)
        return
    for level in np.unique(levels[levels < _SHADES]):
        row, column = np.nonzero(levels == level)
        red, green, blue, alpha = shades[level].tolist()
        yield Path(rectangles(x[column], y[row], x[column + 1], y[row + 1]), 1, fill=(red, green, blue, alpha / 255))


def _colour_bar(
    panel: Panel, trace: Properties, shades: NDArray[np.uint8], limits: tuple[float, float], measure: Measure
) -> Iterator[Mark]:
    (left, right), (bottom, top) = panel.x.along([1.03, 1.055]), panel.y.along([0.15, 0.85])
    box, scale, size = Box(left, top, right, bottom), Scale(limits, (bottom, top)), 11 * PX
    yield Picture(shades[::-1, None], box, 1)
    most_steps = int(np.clip(box.height // (2 * size), 2, 9))
    ticks = number_ticks(*limits, most_steps, as_percent="%" in trace.get("colorbar.tickformat", ""))
    labels = [Text(text, right + LABEL_GAP, float(scale(value)), size, rgba(INK), "left") for value, text in ticks]
    yield from labels
    beside = around([box, *(label.box(measure) for label in labels)]).right + TITLE_GAP
    title = words(trace.get("colorbar.title.text"))
    yield Text(title, beside, (top + bottom) / 2, 13 * PX, rgba(MUTED), "left", is_turned=True)
