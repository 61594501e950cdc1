"""Any of the dashboard's figures, for a notebook."""

import re

import plotly.graph_objects as go

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.figures.catalogue import FIGURE_NAMES, Figure, figures_of, study_figures, track_figures
from leaderdyn.figures.style import PAPER, new_figure, plain
from leaderdyn.result import Analysis, Evidence
from leaderdyn.study.trial_tables import Study
from leaderdyn.tracks.model import Tracks

_OF_THE_EVIDENCE = ("leading", "links", "hierarchy")
_TITLE_HEIGHT = 44


def plot(result: Analysis | Tracks | Study, name: str, *, evidence: Evidence | None = None) -> go.Figure:
    """Draw one of the dashboard's figures with plotly. If it has nothing to show, the figure says so.

    Parameters
    ----------
    result : Analysis, Tracks, or a study from `make_study`
    name : str
        Such as "timeline", "lines", "transitions", "cofaction", "lead_follow", "dendrogram" or "map". For any other
        word, the error lists those that this result has.
    evidence : Evidence, optional
        For "leading", "links" and "hierarchy".

    Examples
    --------
    >>> import leaderdyn
    >>> result = leaderdyn.analyze(leaderdyn.simulate_group(individuals=6, events=1).tracks)
    >>> leaderdyn.plot(result, "lead_follow").data[0].type
    'heatmap'
    """
    figures = _figures(result, evidence)
    known = next((one for one in FIGURE_NAMES if _letters(one) == _letters(str(name))), None)
    if known is None:
        names = listing([one.replace("co-faction", "cofaction").replace("-", "_") for one in figures], most=99)
        raise InputError(f'There is no figure "{name}". This has {names}.')
    if known in _OF_THE_EVIDENCE and evidence is None:
        raise InputError(f'"{name}" shows the evidence. Give evidence=leaderdyn.weigh_evidence(result).')
    if known not in figures:
        empty = new_figure(120).add_annotation(text=f"This result has nothing to show for “{plain(name)}”.")
        return go.Figure(layout=empty.update_xaxes(visible=False).update_yaxes(visible=False).layout)
    chart = figures[known].draw()
    return go.Figure(chart.data, chart.layout).update_layout(
        title={"text": plain(figures[known].title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}},
        height=chart.layout["height"] + _TITLE_HEIGHT,
        margin_t=chart.layout["margin"]["t"] + _TITLE_HEIGHT,
        paper_bgcolor=PAPER,
    )


def _figures(result: object, evidence: Evidence | None) -> dict[str, Figure]:
    if isinstance(result, Analysis):
        return figures_of(result, evidence)
    if isinstance(result, Tracks):
        return track_figures(result)
    if isinstance(result, Study):
        return study_figures(result)
    raise InputError("plot() takes tracks, or what analyze() or make_study() gives.")


def _letters(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())
