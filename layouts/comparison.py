"""Two results side by side."""

from dash.development.base_component import Component


def comparison_page(query: dict[str, str]) -> list[Component]:
    return []
