"""The state of the whole group over time."""

import numpy as np

from leaderdyn.figures.chart import Chart
from leaderdyn.figures.style import ACCENT, MUTED, plain
from leaderdyn.figures.timelines import shade_steps, time_figure, time_places
from leaderdyn.pipeline.selection import open_periods
from leaderdyn.result import Analysis

_POINTS = 400
# Each measure has a row one unit high, of which its line takes this much.
_FILLED = 0.64


def state_timeline(result: Analysis, steps: range | None = None) -> Chart:
    """Four rows on one axis, each from 0 to its own top. Where steps are finer than the screen, they are averaged."""
    tracks, table, shown = result.tracks, result.group_state, steps or range(result.tracks.steps)
    unit = plain(tracks.unit or "units")
    titles = {
        "polarisation": "Polarisation: all head one way",
        "rotation": "Rotation: they circle their centre",
        "spread": f"Spread ({unit})",
        "speed": f"Speed ({unit} a {'second' if tracks.clock.step_seconds else 'frame'})",
    }
    stride = max(-(-len(shown) // _POINTS), int(np.median(np.diff(table["step"]))) if len(table) > 1 else 1)
    within = table[table["step"].between(shown.start, shown.stop - 1)]
    means = within[list(titles)].groupby((within["step"] - shown.start) // stride).mean()
    means = means.reindex(range(-(-len(shown) // stride)))
    x = time_places(tracks.clock, shown.start + (means.index + 0.5) * stride)

    figure = time_figure(tracks.clock, 420, steps)
    font = {"size": 12, "color": MUTED}
    ticks: dict[float, str] = {}
    for row, (name, title) in enumerate(reversed(titles.items())):
        top = 1.0 if name in ("polarisation", "rotation") else _round_up(table[name].quantile(0.99))
        figure.add_scatter(
            x=x,
            y=row + _FILLED * (means[name] / top).clip(upper=1.1),
            mode="lines",
            line={"color": ACCENT, "width": 1.4},
            hovertext=[f"{name}: {value:.3g}" for value in means[name]],
            hoverinfo="text",
        )
        figure.add_annotation(
            x=0, xref="paper", y=row + _FILLED, text=title, xanchor="left", yanchor="bottom", yshift=2, font=font
        )
        ticks |= {row: "0", row + _FILLED: f"{top:,.6g}"}
    shade_steps(
        figure,
        tracks.clock,
        "Travel",
        open_periods(result.travel_bouts, tracks.steps) > 0,
        "rgba(0,158,115,0.16)",
        steps,
    )
    axis = {"range": [-0.05, len(titles)], "tickvals": list(ticks), "ticktext": list(ticks.values())}
    return figure.update_layout(yaxis=axis | {"tickfont_size": 11, "fixedrange": True})


def _round_up(value: float) -> float:
    if not value > 0:
        return 1.0
    power = 10 ** np.floor(np.log10(value))
    return float(np.ceil(value / power) * power)
