"""The key to a figure's lines."""

from collections.abc import Iterator

import numpy as np

from leaderdyn.export.static.description import Description
from leaderdyn.export.static.fonts import Measure
from leaderdyn.export.static.marks import Box, Mark, Path, Text
from leaderdyn.export.static.units import PX, rgba, words
from leaderdyn.figures.style import INK

_SIZE = 11 * PX
_INSET, _KEY, _GAP, _ROW, _COLUMN_GAP = (_SIZE * share for share in (0.9, 2, 0.8, 1.5, 2))
_COLUMNS_ABOVE, _MOST_ROWS = 4, 25


def legend_marks(box: Box, figure: Description, measure: Measure) -> Iterator[Mark]:
    """In columns, above the plot or to its right."""
    named = [one for one in figure.traces if one.get("name") and one.get("showlegend") is not False and len(one["x"])]
    is_above = figure.layout.get("legend.orientation") == "h"
    columns = np.array_split(np.arange(len(named)), _COLUMNS_ABOVE if is_above else 1 + len(named) // _MOST_ROWS)
    x = (box.left if is_above else box.right) + _INSET
    first = box.top + (_ROW - _INSET - _SIZE / 2 - len(columns[0]) * _ROW if is_above else _INSET + _SIZE / 2)
    for column in columns:
        right = x
        for row, trace in enumerate(named[at] for at in column):
            y, colour = first + row * _ROW, rgba(trace.get("fillcolor", trace.get("line.color")))
            label = Text(words(trace["name"]), x + _KEY + _GAP, y, _SIZE, rgba(INK), "left")
            yield Path(np.array([[x, y], [x + _KEY, y]]), 5, colour, 6 if "fill" in trace else 2)
            yield label
            right = max(right, label.box(measure).right)
        x = right + _COLUMN_GAP
