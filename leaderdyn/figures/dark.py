"""Figures for a dark page. They are drawn for paper, and each colour has its counterpart here."""

from typing import Any

from leaderdyn.figures.style import ACCENT, DIFFERENCE_SCALE, FAINT, INK, MUTED, PALE, PAPER, RULE, SHARE_SCALE

_SHARES = ("#1f2c32", "#20504f", "#2b8580", "#62bdb2", "#c6efe6")
_DIFFERENCES = ("#ffb86b", "#9a5a1e", "#222d33", "#2b6f9e", "#9ad4ff")
_COUNTERPARTS = {
    INK: "#e6edee",
    MUTED: "#a2b3b9",
    FAINT: "#5d737b",
    PALE: "#3b4b52",
    RULE: "#2e3c43",
    ACCENT: "#5cc8bd",
    PAPER: "#19242a",
    "#0072b2": "#3f97dc",
    "#332288": "#8f82ee",
    "#882255": "#d9558f",
    "#661100": "#c98b6b",
    "#aa4499": "#c56fd6",
    **{light: dark for (_, light), dark in zip(SHARE_SCALE, _SHARES, strict=True)},
    **{light: dark for (_, light), dark in zip(DIFFERENCE_SCALE, _DIFFERENCES, strict=True)},
}


def in_dark(colour: str) -> str:
    return _COUNTERPARTS.get(colour, colour)


def darkened(part: Any, *, is_colour: bool = False) -> Any:
    """A figure's dictionary in the dark colours. Text that only looks like a colour is left alone."""
    if isinstance(part, dict):
        return {key: darkened(value, is_colour="color" in key) for key, value in part.items()}
    if isinstance(part, list | tuple) and (is_colour or (part and isinstance(part[0], dict))):
        return [darkened(value, is_colour=is_colour) for value in part]
    return in_dark(part) if is_colour and isinstance(part, str) else part
