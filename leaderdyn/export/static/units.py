"""plotly's lengths, colours and text, as they are printed."""

import html
import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.wording import printable
from leaderdyn.figures.style import INK

# Points on paper for a pixel on screen. The usual text of 13 pixels is then 8 points.
PX = 8 / 13
# In widths of the line.
DASHES: dict[str | None, tuple[float, ...]] = {"dash": (4, 3), "dot": (1, 2)}

Colour = tuple[int, int, int, float]


@lru_cache(maxsize=1024)
def rgba(colour: str | None, opacity: float = 1) -> Colour:
    """Red, green and blue from 0 to 255, and the opacity from 0 to 1."""
    colour = colour or INK
    if colour.startswith("rgb"):
        red, green, blue, alpha = [*map(float, re.findall(r"[\d.]+", colour)), 1][:4]
    elif re.fullmatch("#[0-9a-fA-F]{6}", colour):
        red, green, blue, alpha = *bytes.fromhex(colour[1:]), 1
    else:
        raise NotImplementedError(f"leaderdyn.export.static cannot draw the colour {colour}.")
    return round(red), round(green), round(blue), alpha * opacity


def words(markup: object) -> str:
    """Users' text was escaped by `plain`, so every tag here is the figure's own."""
    lines = str("" if markup is None else markup).split("<br>")
    return "\n".join(printable(html.unescape(re.sub(r"<[^>]*>", "", line))) for line in lines)


def numbers(values: Any) -> NDArray[np.float64]:
    """None becomes NaN, which breaks a line."""
    return np.array(() if values is None else values, dtype=float)


def each(value: Any, size: int) -> list[Any]:
    """A property that is given either once or for each point."""
    return list(value) if isinstance(value, tuple | list | np.ndarray) else [value] * size
