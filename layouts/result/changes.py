"""How the lead changes hands."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import card, graph, notice

from leaderdyn.figures.matrices import transition_heatmap
from leaderdyn.workspace.store import StoredAnalysis


def changes_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    least = f"{result.summary['settings']['min_support'] * 100:g}%"
    empty = notice("empty", f"No set of leaders holds for {least} of the time, so there is no change to count.")
    return [
        card(
            "Where the lead goes next",
            "Read along a row: when these leaders give way, how often does each column take over? "
            f"A + joins those who lead at once. Sets that hold for under {least} of the time are left out.",
            empty if result.states.empty else graph(transition_heatmap(result)),
            name="transitions",
        )
    ]
