"""Which values an axis spans, and where they lie on the paper."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from leaderdyn.core.arrays import Floats
from leaderdyn.export.static.description import Description, Properties
from leaderdyn.export.static.marks import Box
from leaderdyn.export.static.units import numbers

# Of the data's span, on each side.
_MARGIN = 0.05


@dataclass(frozen=True)
class Scale:
    """`limits` are the values at the two `ends` on the paper or, as in plotly, their logarithms."""

    limits: tuple[float, float]
    ends: tuple[float, float]
    is_log: bool = False

    def __call__(self, values: ArrayLike) -> Floats:
        first, last = self.limits
        return self.along(((np.log10(numbers(values)) if self.is_log else numbers(values)) - first) / (last - first))

    def along(self, shares: ArrayLike) -> Floats:
        start, end = self.ends
        return start + numbers(shares) * (end - start)

    def place(self, values: ArrayLike, reference: str | None) -> Floats:
        """For a shape or an annotation, which may be placed on the paper and not among the data."""
        return self(values) if is_on_data(reference) else self.along(values)

    @property
    def length(self) -> float:
        return abs(self.ends[1] - self.ends[0])


@dataclass(frozen=True)
class Panel:
    """A plotting area."""

    x: Scale
    y: Scale

    @property
    def box(self) -> Box:
        return Box(self.x.ends[0], self.y.ends[1], self.x.ends[1], self.y.ends[0])


def is_on_data(reference: str | None) -> bool:
    return reference is None or not reference.endswith(("paper", "domain"))


def axis_limits(figure: Description, name: str) -> tuple[float, float]:
    """Those given, or else a little more than holds all that is drawn."""
    axis = figure.axis(name)
    if "range" in axis:
        low, high = map(float, axis["range"])
        return (low, high) if low != high else (low - 1, high + 1)
    values = np.concatenate([[], *(np.ravel(some) for some in _drawn_values(figure, name))])
    values = np.log10(values[values > 0]) if axis.get("type") == "log" else values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    margin = _MARGIN * (high - low or abs(high) or 1)
    low, high = 0 if "rangemode" in axis and high >= 0 else low - margin, high + margin
    return (high, low) if axis.get("autorange") == "reversed" else (low, high)


def bar_edges(trace: Properties) -> list[Floats]:
    """The start, one side, the end and the other side of each bar."""
    rows, start, half = numbers(trace["y"]), numbers(trace.get("base", 0)), numbers(trace.get("width", 0.7)) / 2
    return list(np.broadcast_arrays(start, rows - half, start + numbers(trace["x"]), rows + half))


def error_ends(trace: Properties) -> tuple[Floats, Floats]:
    x, below, above = (numbers(trace[name]) for name in ("x", "error_x.arrayminus", "error_x.array"))
    return x - np.maximum(below, 0), x + np.maximum(above, 0)


def _drawn_values(figure: Description, name: str) -> Iterator[ArrayLike]:
    letter, is_y = name[0], name[0] == "y"
    for trace in figure.traces:
        if trace.get(f"{letter}axis", letter) != name.replace("axis", ""):
            continue
        if trace["type"] == "heatmap":
            yield [-0.5, np.shape(trace["z"])[not is_y] - 0.5]
        elif trace["type"] == "bar":
            yield from bar_edges(trace)[is_y::2]
        else:
            yield numbers(trace[letter])
            yield from error_ends(trace) if "error_x.array" in trace and not is_y else ()
    for shape in figure.shapes:
        if shape["type"] == "line" and is_on_data(shape.get(f"{letter}ref")):
            yield [shape[f"{letter}0"], shape[f"{letter}1"]]
