"""Everything that is stored."""

from dash.development.base_component import Component


def library_page(query: dict[str, str]) -> list[Component]:
    return []
