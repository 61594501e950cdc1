"""The Dash components that assets/components.js and assets/data_table.js draw."""

from typing import Any

from dash.development.base_component import Component


class _Scripted(Component):
    _namespace = "leaderdyn_components"

    def __init__(self, **props: Any) -> None:
        self._type = type(self).__name__
        self._prop_names = list(props)
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(**props)


class DataTable(_Scripted):
    """Only the rows in view are drawn. A cell may be a component, but no callback can reach it."""

    def __init__(self, header: list[str], rows: list[list[Any]]) -> None:
        super().__init__(header=header, rows=rows)


class FieldButton(_Scripted):
    """Goes to a form's field, here or else on `page`. With neither, it is not shown."""

    def __init__(self, field: str, label: str, page: str | None = None) -> None:
        super().__init__(field=field, label=label, page=page)


class Checkbox(_Scripted):
    """Dash's own is an option in a list box, which screen readers announce as such."""

    def __init__(self, identifier: dict[str, Any], label: str, *, value: bool = False) -> None:
        super().__init__(id=identifier, label=label, value=value)


class ManualPage(_Scripted):
    """It shows HTML as it is, so it is only for the manual's own, and never for a user's text."""

    def __init__(self, markup: str) -> None:
        super().__init__(markup=markup)
