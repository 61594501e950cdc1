"""plotly's lengths, colours and text, as matplotlib takes them."""

import html
import re
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from numpy.typing import NDArray

from leaderdyn.core.wording import printable
from leaderdyn.figures.style import INK

# Points on paper for a pixel on screen. The usual text of 13 pixels is then 8 points.
PX = 8 / 13
DASHES: dict[str | None, Any] = {"dash": (0, (4, 3)), "dot": (0, (1, 2))}

Colour = tuple[float, float, float, float]


def rgba(colour: str | None, opacity: float | None = None) -> Colour:
    if colour and colour.startswith("rgb"):
        red, green, blue, alpha = [*map(float, re.findall(r"[\d.]+", colour)), 1][:4]
        red, green, blue = red / 255, green / 255, blue / 255
    else:
        red, green, blue, alpha = to_rgba(colour or INK)
    return red, green, blue, alpha * (1 if opacity is None else opacity)


def words(markup: object) -> str:
    """Users' text was escaped by `plain`, so every tag here is the figure's own."""
    lines = str(markup or "").split("<br>")
    return "\n".join(printable(html.unescape(re.sub(r"<[^>]*>", "", line))) for line in lines)


def numbers(values: Any) -> NDArray[np.float64]:
    """None becomes NaN, which breaks a line."""
    return np.array(() if values is None else values, dtype=float)


def each(value: Any, size: int) -> list[Any]:
    """A property that is given either once or for each point."""
    return list(value) if isinstance(value, tuple | list | np.ndarray) else [value] * size
