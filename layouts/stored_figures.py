"""The figures of what is stored. A finished result never changes, so each of its figures is drawn once."""

from dataclasses import replace
from functools import cache

from leaderdyn.figures.catalogue import Figure, figures_of, track_figures
from leaderdyn.result import Analysis, Evidence
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.loaded import Loader
from leaderdyn.workspace.store import StoredAnalysis

_CELL_BYTES = 8


def entry_figures(entry: DataSet | StoredAnalysis) -> dict[str, Figure]:
    """Requests share what these draw, so none may change it."""
    if isinstance(entry, DataSet):
        return track_figures(entry.tracks)
    result, evidence = entry.result_and_evidence
    size = result.tracks.positions.nbytes + _CELL_BYTES * sum(table.size for table in result.stored.values())
    return _figures(result, evidence, size=size)


def _load_figures(result: Analysis, evidence: Evidence | None) -> dict[str, Figure]:
    return {name: _drawn_once(figure) for name, figure in figures_of(result, evidence).items()}


def _drawn_once(figure: Figure) -> Figure:
    """A zoomed stretch is seldom asked for twice, and is not kept."""
    whole = cache(figure.draw)
    return replace(figure, draw=lambda steps=None: whole() if steps is None else figure.draw(steps))


_figures = Loader(_load_figures, most_large=2)
