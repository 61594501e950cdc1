"""A whole figure as a file."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import plotly.graph_objects as go
from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D

from leaderdyn.export.static.axes import draw_annotation, draw_shape, set_axis
from leaderdyn.export.static.support import require_supported
from leaderdyn.export.static.traces import draw_trace
from leaderdyn.export.static.units import PX, rgba, words
from leaderdyn.figures.catalogue import Figure
from leaderdyn.figures.style import INK

Kind = Literal["svg", "png", "pdf"]
KINDS: tuple[Kind, ...] = ("svg", "png", "pdf")

WIDTH_MM = 170
DOTS_PER_INCH = 300
# Journals ask for the first three. The others fill in letters that those lack.
_FONTS = (
    *("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"),
    *("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS"),
)
_SIGNATURES = {
    "svg": ("Date", "Creator", "Type", "Format"),
    "png": ("Software",),
    "pdf": ("Creator", "Producer", "CreationDate"),
}
_SMALLEST_SQUARE = 420
# matplotlib's settings belong to the whole process.
_SETTINGS_LOCK = threading.Lock()


@contextmanager
def print_style() -> Iterator[None]:
    """Ours, whatever the user's matplotlibrc says. A dollar sign in an id starts no formula."""
    installed = set(font_manager.get_font_names())
    settings: Any = {
        "font.family": [*(font for font in _FONTS if font in installed), "sans-serif"],
        "font.size": 13 * PX,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
        "svg.hashsalt": "leaderdyn",
        "axes.axisbelow": True,
        "agg.path.chunksize": 10_000,
        **dict.fromkeys(("text.color", "xtick.labelcolor", "ytick.labelcolor"), INK),
        **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
    }
    with _SETTINGS_LOCK, style.context("default"), mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def print_figure(figure: go.Figure, kind: Kind) -> bytes:
    """At most a journal's page wide. The text of an SVG can be edited."""
    memory = io.BytesIO()
    with print_style():
        sheet = to_matplotlib(figure)
        unsigned = dict.fromkeys(_SIGNATURES[kind])
        sheet.savefig(memory, format=kind, dpi=DOTS_PER_INCH, metadata=unsigned, bbox_inches="tight", pad_inches=0.02)
    return memory.getvalue()


def figure_files(figures: Iterable[Figure]) -> Iterator[tuple[str, bytes]]:
    for figure in figures:
        drawn = figure.draw()
        for kind in KINDS:
            yield f"{figure.name}.{kind}", print_figure(drawn, kind)


def to_matplotlib(figure: go.Figure) -> Sheet:
    require_supported(figure)
    layout = figure.layout
    is_square = bool(layout.xaxis.scaleanchor or layout.yaxis.scaleanchor)
    height = max(layout.height, _SMALLEST_SQUARE * is_square)
    sheet = Sheet((WIDTH_MM / 25.4, height * PX / 72), layout="constrained")
    panels = _panels(sheet, layout)
    main = panels["x"]
    for trace in figure.data:
        draw_trace(panels[trace.xaxis or "x"], trace)
    for name, axes in panels.items():
        set_axis(axes, "x", layout[f"xaxis{name[1:]}"])
        set_axis(axes, "y", layout.yaxis)
        for letter in "xy":
            if layout[f"{letter}axis"].rangemode and layout[f"{letter}axis"].range is None:
                getattr(axes, f"set_{letter}lim")(0, None)
    if len(panels) > 1:
        main.tick_params(labelleft=False)
        main.set_ylabel("")
    if is_square:
        main.set_aspect("equal")
    for shape in layout.shapes:
        draw_shape(main, shape)
    for note in layout.annotations:
        draw_annotation(main, note)
    if layout.showlegend:
        _legend(main, figure)
    return sheet


def _panels(sheet: Sheet, layout: Any) -> dict[str, Axes]:
    """A second x axis is a narrow panel to the left, with the same rows."""
    if "xaxis2" not in layout:
        return {"x": sheet.subplots()}
    widths = [axis.domain[1] - axis.domain[0] for axis in (layout.xaxis2, layout.xaxis)]
    return dict(zip(("x2", "x"), sheet.subplots(1, 2, width_ratios=widths), strict=True))


def _legend(axes: Axes, figure: go.Figure) -> None:
    named = [trace for trace in figure.data if trace.name and trace.showlegend is not False and len(trace.x)]
    keys = [
        Line2D([], [], color=rgba(trace.fillcolor or trace.line.color), linewidth=6 if trace.fill else 2)
        for trace in named
    ]
    is_row = figure.layout.legend.orientation == "h"
    axes.legend(
        keys,
        [words(trace.name) for trace in named],
        loc="lower left" if is_row else "upper left",
        bbox_to_anchor=(0, 1) if is_row else (1, 1),
        ncols=4 if is_row else 1 + len(named) // 25,
        frameon=False,
        fontsize=11 * PX,
    )
