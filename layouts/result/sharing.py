"""A video and a bundle, for colleagues."""

from dash.development.base_component import Component

from leaderdyn.workspace.store import StoredAnalysis


def sharing_cards(entry: StoredAnalysis) -> list[Component]:
    return []
