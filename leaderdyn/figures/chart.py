"""A plotly figure as plain data.

plotly's own objects check and copy each property as it is set, which took most of the time of a view. The methods here
have the names of theirs, and the tests have plotly check every figure.
"""

import base64
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

Part = dict[str, Any]

# In any other name, an underscore leads to an inner property, as in `marker_color`.
_WHOLE_NAMES = ("paper_bgcolor", "plot_bgcolor", "error_x")
_ACROSS = {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y"}
_UPRIGHT = {"yref": "y domain", "y0": 0, "y1": 1, "xref": "x"}


@dataclass(eq=False)
class Chart:
    """Traces and a layout, with the properties that plotly documents."""

    data: list[Part] = field(default_factory=list)
    layout: Part = field(default_factory=dict)

    def add_scatter(self, **properties: Any) -> Self:
        return self._add(self.data, properties, type="scatter")

    def add_bar(self, **properties: Any) -> Self:
        return self._add(self.data, properties, type="bar")

    def add_heatmap(self, **properties: Any) -> Self:
        return self._add(self.data, properties, type="heatmap")

    def add_annotation(self, **properties: Any) -> Self:
        return self._add(self.layout.setdefault("annotations", []), properties, showarrow=False)

    def add_shape(self, **properties: Any) -> Self:
        return self._add(self.layout.setdefault("shapes", []), properties)

    def add_hline(self, y: float, **properties: Any) -> Self:
        return self.add_shape(type="line", y0=y, y1=y, **_ACROSS, **properties)

    def add_vline(self, x: float, **properties: Any) -> Self:
        return self.add_shape(type="line", x0=x, x1=x, **_UPRIGHT, **properties)

    def add_hrect(self, y0: float, y1: float, **properties: Any) -> Self:
        return self.add_shape(type="rect", y0=y0, y1=y1, **_ACROSS, **properties)

    def add_vrect(self, x0: float, x1: float, **properties: Any) -> Self:
        return self.add_shape(type="rect", x0=x0, x1=x1, **_UPRIGHT, **properties)

    def update_trace(self, at: int, **properties: Any) -> Self:
        _merge(self.data[at], properties)
        return self

    def update_traces(self, **properties: Any) -> Self:
        for trace in self.data:
            _merge(trace, properties)
        return self

    def update_layout(self, **properties: Any) -> Self:
        _merge(self.layout, properties)
        return self

    def update_xaxes(self, **properties: Any) -> Self:
        return self.update_layout(xaxis=properties)

    def update_yaxes(self, **properties: Any) -> Self:
        return self.update_layout(yaxis=properties)

    def to_dict(self) -> Part:
        """For plotly.js, which reads arrays of numbers fastest as bytes."""
        return {"data": [_packed(trace) for trace in self.data], "layout": self.layout}

    def _add(self, parts: list[Part], properties: Part, **part: Any) -> Self:
        _merge(part, properties)
        parts.append(part)
        return self


def _merge(part: Part, properties: Part) -> None:
    for name, value in properties.items():
        if "_" in name and name not in _WHOLE_NAMES:
            outer, inner = name.split("_", 1)
            _merge(part, {outer: {inner: value}})
        elif isinstance(value, dict):
            _merge(part.setdefault(name, {}), value)
        elif name == "title":
            _merge(part, {name: {"text": value}})
        elif isinstance(value, np.ndarray | pd.Series | pd.Index):
            array = np.array(value)
            part[name] = array if array.dtype.kind in "fiu" else array.tolist()
        else:
            part[name] = value


def _packed(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _packed(inner) for name, inner in value.items()}
    if not isinstance(value, np.ndarray):
        return value
    if not value.size:
        return value.tolist()
    # plotly.js has no integers of 64 bits.
    kind = "f4" if value.dtype == np.float32 else "i4" if value.dtype.kind != "f" and abs(value).max() < 2**31 else "f8"
    packed = {"dtype": kind, "bdata": base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()}
    return packed | ({"shape": ", ".join(map(str, value.shape))} if value.ndim > 1 else {})
