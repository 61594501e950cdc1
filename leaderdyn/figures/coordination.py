"""How much of the group follows, over time and by window."""

import numpy as np
import pandas as pd

from leaderdyn.figures.chart import Chart
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.style import ACCENT, CONTRAST, FAINT, MUTED, new_figure, short_labels
from leaderdyn.figures.timelines import shade_events, time_figure, time_places
from leaderdyn.result import Analysis

_POINTS = 2000
MOST_FACTIONS = 6


def density_timeline(result: Analysis, steps: range | None = None) -> Chart:
    """The share of pairs that follow, with the events and the threshold that makes them."""
    figure = time_figure(result.tracks.clock, 260, steps)
    _add_line(figure, result, result.density, "density", "Density", ACCENT, steps)
    figure.add_hline(result.summary["event_density"], line={"color": MUTED, "width": 1, "dash": "dash"})
    figure.update_yaxes(title="Pairs that follow", tickformat=".0%", rangemode="tozero", fixedrange=True)
    shade_events(figure, result, with_build_ups=True)
    return figure


def size_timeline(result: Analysis, steps: range | None = None) -> Chart:
    """The size ratio of the factions of those who lead most."""
    figure = time_figure(result.tracks.clock, 280, steps)
    sizes = result.faction_sizes
    top = result.individuals.nlargest(MOST_FACTIONS, "leading_share").query("leading_share > 0")
    for index, name in top["id"].items():
        _add_line(
            figure,
            result,
            sizes[sizes["leader"] == name],
            "size_ratio",
            short_labels(result.tracks.ids, 20)[index],
            colours_of(result)[index],
            steps,
        )
    figure.update_layout(showlegend=True, legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"})
    return figure.update_yaxes(title="Size ratio", tickformat=".0%", rangemode="tozero", fixedrange=True)


def window_curve(result: Analysis) -> Chart:
    """The median coordination (Ψ) at each window that was tried, with the chosen one marked."""
    tried, clock = result.window_choice, result.tracks.clock
    chosen = (tried["window"] == result.summary["window_steps"]).to_numpy()
    figure = new_figure(300)
    figure.add_scatter(
        x=tried["window"],
        y=tried["coordination"],
        mode="lines+markers+text",
        line={"color": FAINT},
        marker={"size": np.where(chosen, 14, 8), "color": np.where(chosen, CONTRAST, ACCENT).tolist(), "opacity": 1},
        text=np.where(chosen, "chosen", ""),
        textposition="top center",
        cliponaxis=False,
        hovertemplate="%{x} steps: %{y:.3f}<extra></extra>",
    )
    ticks = [f"{window}" if clock.step_seconds is None else clock.length(window) for window in tried["window"]]
    title = "Window (steps)" if clock.step_seconds is None else "Window"
    figure.update_xaxes(type="log", tickvals=tried["window"], ticktext=ticks, title=title)
    return figure.update_yaxes(title="Coordination", range=[0, 1.08])


def _add_line(
    figure: Chart, result: Analysis, rows: pd.DataFrame, column: str, name: str, tone: str, shown: range | None
) -> None:
    """A column over its rows' steps, zero elsewhere, averaged in bins where steps are finer than the screen."""
    steps = result.tracks.steps
    rises, falls = (np.bincount(rows[edge], rows[column], minlength=steps + 1) for edge in ("start_step", "end_step"))
    shown = shown or range(steps)
    starts = np.arange(shown.start, shown.stop, -(-len(shown) // _POINTS))
    means = np.add.reduceat((rises - falls).cumsum()[: shown.stop], starts) / np.diff(starts, append=shown.stop)
    figure.add_scatter(
        x=time_places(result.tracks.clock, starts),
        y=means.round(4).clip(min=0),
        name=name,
        mode="lines",
        line={"color": tone, "width": 1.4, "shape": "hv"},
        hovertemplate="%{y:.0%}",
    )
