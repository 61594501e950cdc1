"""What the figures that stand their nodes on a circle have in common."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leaderdyn.figures.chart import Chart
from leaderdyn.figures.style import (
    INK,
    PAPER,
    new_figure,
)

Points = NDArray[np.float64]

# Further than this from the middle of a ring, a label stands beside its node.
BESIDE = 0.45


def blank_figure(height: int, reach: float = 1.45) -> Chart:
    return new_figure(height).update_layout(
        xaxis={"visible": False, "range": [-reach, reach], "scaleanchor": "y"},
        yaxis={"visible": False, "range": [-reach, reach]},
    )


def ring_places(size: int) -> Points:
    """Points on the unit circle, clockwise from the top."""
    angles = 2 * np.pi * np.arange(size) / size
    return np.column_stack([np.sin(angles), np.cos(angles)])


def label_ring(figure: Chart, places: Points, labels: Sequence[str]) -> None:
    for (x, y), label in zip(places, labels, strict=True):
        across = "center" if abs(x) < BESIDE else "left" if x > 0 else "right"
        upward = "middle" if abs(x) >= BESIDE else "bottom" if y > 0 else "top"
        figure.add_annotation(x=x, y=y, text=label, xanchor=across, yanchor=upward, font_size=12)


def bezier(start: Points, bend: Points, end: Points, points: int) -> Points:
    along = np.linspace(0, 1, points)[:, None]
    return (1 - along) ** 2 * start + 2 * along * (1 - along) * bend + along**2 * end


def add_tag(figure: Chart, place: Points, text: str) -> None:
    font = {"size": 11, "color": INK}
    figure.add_annotation(x=place[0], y=place[1], text=text, bgcolor=PAPER, borderpad=0, font=font)
