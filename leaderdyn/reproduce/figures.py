"""The paper's figures of its simulations, as one page that needs no network."""

import json
from collections.abc import Sequence

import pandas as pd
from plotly.io import to_html
from plotly.offline import get_plotlyjs

from leaderdyn.core.wording import count
from leaderdyn.figures.chart import Chart
from leaderdyn.figures.diagram import diagram_graph
from leaderdyn.figures.matrices import share_heatmap
from leaderdyn.figures.style import FONT, INK, MUTED
from leaderdyn.reproduce.plan import CASES, Case
from leaderdyn.reproduce.published import HIERARCHIES
from leaderdyn.reproduce.study import Study
from leaderdyn.reproduce.trial import Outcome

MOST_STATES = 10

_MATRICES = {
    "co_faction": ("Co-faction networks", "The share of time that each pair spends in one faction.", "", ""),
    "lead_follow": ("Lead-follow networks", "The share of time under each leader.", "Leader", "Follower"),
    "transitions": (
        "Changes of lead",
        f"Where the lead goes next, among the true states and the commonest false ones, up to {MOST_STATES} in all.",
        "From",
        "To",
    ),
}
"""For each: a title, how to read it, and the names of its rows and columns as drawn."""

_STYLE = f"""
body {{ font-family: {FONT}; color: {INK}; max-width: 1200px; margin: 2rem auto; padding: 0 1rem; }}
h2 {{ margin-top: 3rem; }}
p {{ color: {MUTED}; }}
figure {{ margin: 0; }}
figcaption {{ font-weight: 600; margin: 1rem 0 0.5rem; }}
.pairs {{ display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 0 2rem; }}
"""


def figures_page(study: Study) -> str:
    """An example diagram for each dynamics, then each true matrix beside the mean of the inferred ones."""
    examples = {
        f"{case}, first data set": diagram_graph(study.trials[case, "warping"][0].analysis()[0]) for case in HIERARCHIES
    }
    sections = [_section("Example diagrams", "Each state with its share of the time, and where it leads.", examples)]
    for name, (title, reading, _, _) in _MATRICES.items():
        pairs = [_heatmaps(name, case, study.outcomes[case, "warping"]) for case in CASES]
        sections.append(_section(title, reading, {caption: one for pair in pairs for caption, one in pair.items()}))
    title = "The paper's simulations, run again"
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        f"<script>{get_plotlyjs()}</script><body><h1>{title}</h1>"
        "<p>The published method with the following network. DM is the dictatorship, HM the hierarchy and IC the "
        f"independent cascade.</p>{''.join(sections)}</body></html>"
    )


def mean_matrices(outcomes: Sequence[Outcome], name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean true and inferred matrix. A state or leader that a data set lacks counts there as 0."""
    true, inferred = ([pd.DataFrame(**json.loads(outcome[name][side])) for outcome in outcomes] for side in (0, 1))
    return _mean(true), _mean(inferred)


def _mean(matrices: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(matrices).groupby(level=0, sort=False).sum() / len(matrices)


def _heatmaps(name: str, case: Case, outcomes: list[Outcome]) -> dict[str, Chart]:
    true, inferred = mean_matrices(outcomes, name)
    if name == "lead_follow":
        true, inferred = (matrix[sorted(matrix.columns, key=int)].T for matrix in (true, inferred))
    if name == "transitions":
        is_true = true.sum(axis=1) > 0
        false = inferred[~is_true].sum(axis=1).sort_values(ascending=False, kind="stable")
        states = [*true.index[is_true], *false.index][:MOST_STATES]
        true, inferred = true.loc[states, states], inferred.loc[states, states]
    top = max(true.max(axis=None), inferred.max(axis=None))
    _, _, rows, columns = _MATRICES[name]
    return {
        f"{case}, {caption}": share_heatmap(
            matrix.to_numpy(float), list(matrix.index), list(matrix.columns), "Share", top
        ).update_layout(yaxis_title=rows, xaxis_title=columns)
        for caption, matrix in (("true", true), (f"inferred: mean of {count(len(outcomes), 'data set')}", inferred))
    }


def _section(title: str, reading: str, figures: dict[str, Chart]) -> str:
    drawn = "".join(
        f"<figure><figcaption>{caption}</figcaption>"
        f"{to_html(figure.to_dict(), full_html=False, include_plotlyjs=False, config={'displaylogo': False})}</figure>"
        for caption, figure in figures.items()
    )
    return f'<h2>{title}</h2><p>{reading}</p><div class="pairs">{drawn}</div>'
