"""A whole figure as a file."""

from collections.abc import Iterable, Iterator
from typing import Literal

from leaderdyn.export.static.fonts import arial_width
from leaderdyn.export.static.layout import lay_out
from leaderdyn.export.static.svg import svg
from leaderdyn.figures.catalogue import Figure
from leaderdyn.figures.chart import Chart

Kind = Literal["svg", "png", "pdf"]
KINDS: tuple[Kind, ...] = ("svg", "png", "pdf")


def print_figure(figure: Chart, kind: Kind) -> bytes:
    """At most a journal's page wide. The text of an SVG can be edited."""
    if kind == "svg":
        return svg(lay_out(figure, arial_width)[0])
    # Importing matplotlib takes longer than all the SVG of a report.
    from leaderdyn.export.static.painting import painted

    return painted(figure, kind)


def figure_files(figures: Iterable[Figure]) -> Iterator[tuple[str, bytes]]:
    for figure in figures:
        drawn = figure.draw()
        for kind in KINDS:
            yield f"{figure.name}.{kind}", print_figure(drawn, kind)
