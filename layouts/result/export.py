"""What to take away."""

from dash.development.base_component import Component

from leaderdyn.workspace.store import StoredAnalysis


def export_view(entry: StoredAnalysis) -> list[Component]:
    return []
