"""Figures as plotly's own objects, which check every property."""

import plotly.graph_objects as go


def checked(chart):
    return go.Figure(chart.data, chart.layout)
