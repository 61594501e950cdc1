"""Every figure of the catalogue is printed as plotly would draw it, and what cannot be is refused."""

import inspect
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from leaderdyn import Tracks, analyze, pool_tracks, simulate_group
from leaderdyn.export.static.figure import print_style, to_matplotlib
from leaderdyn.export.static.units import words
from leaderdyn.figures import catalogue
from leaderdyn.figures.differences import comparison_figures
from leaderdyn.study.trial_tables import Trial, make_study
from leaderdyn.tracks.model import Jumps
from tests.groups import single_file


@pytest.fixture(scope="module")
def figures(relay):
    tracks = replace(simulate_group(model="hm", individuals=12, events=2).tracks, jumps=Jumps(1, 1, ((0, 5),)))
    published, screened = (
        analyze(tracks, method=one, window="auto", test_repeats=0) for one in ("published", "screened")
    )
    found = [catalogue.figures_of(*given) for given in (relay[:2], (published, None), (screened, None))]
    walks = [Tracks.from_array(single_file([0, 2, 4], 100, seed)) for seed in range(3)]
    pooled = replace(pool_tracks(walks), attributes={"age": ("9", "2", "4")})
    found.append(catalogue.figures_of(analyze(pooled, by="session"), None))
    trials = {str(at): Trial.of(analyze(one)) for at, one in enumerate(walks)}
    found += [catalogue.study_figures(make_study(trials, same_ids)) for same_ids in (True, False)]
    return [figure for some in (*found, comparison_figures(published, screened)) for figure in some.values()]


def test_these_tests_see_the_whole_catalogue(figures):
    listed = set(re.findall(r'\bFigure\(\s*"([\w-]+)"', inspect.getsource(catalogue)))
    assert len(listed) > 15
    assert listed == set(catalogue.FIGURE_NAMES)
    assert listed <= {figure.name for figure in figures}


def rows(*columns):
    table = np.column_stack(np.broadcast_arrays(*(np.array(column, dtype=float) for column in columns)))
    return {tuple(f"{value:.6g}" for value in row) for row in table[~np.isnan(table).any(axis=1)]}


def expected_marks(trace):
    """What has to be on the paper, worked out from plotly's description alone."""
    if trace.type == "heatmap":
        return {"cells": rows(*np.indices(np.shape(trace.z)).reshape(2, -1), np.ravel(trace.z))}
    if trace.type == "bar":
        opacity = np.array(1 if trace.marker.opacity is None else trace.marker.opacity) * (trace.opacity or 1)
        return {"bars": rows(0 if trace.base is None else trace.base, trace.x, trace.y, opacity)}
    has_dots = "markers" in trace.mode and not trace.marker.angleref and not np.array_equal(trace.marker.opacity, 0)
    kinds = {"lines": "lines" in trace.mode, "dots": has_dots, "areas": trace.fill}
    return {kind: rows(trace.x, trace.y) for kind, is_drawn in kinds.items() if is_drawn}


def printed_marks(sheet):
    marks = {kind: set() for kind in ("cells", "bars", "lines", "dots", "areas")}
    for axes in sheet.axes:
        for line in axes.lines:
            marks["lines"] |= rows(*line.get_data())
        for patch in axes.patches:
            if hasattr(patch, "get_width"):
                marks["bars"] |= rows([patch.get_x()], patch.get_width(), patch.get_center()[1], patch.get_fc()[3])
            else:
                marks["areas"] |= rows(*patch.get_xy().T)
        for drawn in axes.collections:
            if hasattr(drawn, "get_coordinates"):
                cells = drawn.get_array().filled(np.nan)
                marks["cells"] |= rows(*np.indices(cells.shape).reshape(2, -1), cells.ravel())
            else:
                marks["dots"] |= rows(*np.array(drawn.get_offsets()).T)
    return marks


def test_every_figure_is_printed_with_its_marks_and_its_words(figures):
    for figure in figures:
        drawn = figure.draw()
        with print_style():
            sheet = to_matplotlib(drawn)
        printed = printed_marks(sheet)
        for trace in drawn.data:
            for kind, marks in expected_marks(trace).items():
                assert marks <= printed[kind], (figure.name, kind)
        texts = {text.get_text() for text in sheet.findobj(lambda artist: hasattr(artist, "get_text"))}
        wanted = [note.text for note in drawn.layout.annotations]
        wanted += [
            text for trace in drawn.data if trace.type != "heatmap" and trace.text is not None for text in trace.text
        ]
        for axis in (drawn.layout.xaxis, drawn.layout.yaxis):
            wanted += [axis.title.text, *(axis.ticktext or ())]
        assert {words(text) for text in wanted if text} <= texts, figure.name


@pytest.mark.parametrize(
    ("traces", "layout", "named"),
    [
        ([go.Bar(x=[1], y=[2])], {}, "a bar with no orientation"),
        ([go.Bar(x=[1], y=[2], orientation="v")], {}, "bar.orientation=v"),
        ([go.Bar(x=[1], y=[2], orientation="h")] * 2, {}, "grouped bars"),
        ([go.Bar(x=[1], y=[2], orientation="h")], {"barmode": "stack"}, "barmode=stack"),
        ([go.Box(y=[1, 2])], {}, "a box"),
        ([go.Histogram(x=[1, 2])], {}, "a histogram"),
        ([go.Scatter(y=[1], mode="lines")], {}, "a scatter with no x"),
        ([go.Scatter(x=[1], y=[1], mode="lines", fill="tozeroy")], {}, "fill=tozeroy"),
        ([go.Scatter(x=[1], y=[1], mode="markers", error_y={"array": [1]})], {}, "error_y"),
        ([go.Heatmap(z=[[1]], x=[5], colorscale="Greys")], {}, "heatmap.x="),
        ([], {"title": "Lost"}, "layout.title"),
    ],
)
def test_what_cannot_be_printed_is_refused_by_name(traces, layout, named):
    with pytest.raises(NotImplementedError, match=named):
        to_matplotlib(go.Figure(traces, {"height": 300, **layout}))
