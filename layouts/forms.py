"""Forms made from the fields of a set of options."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, error_id, field_id
from leaderdyn.layouts.parts import data

from leaderdyn.options import Options, choices


def fields(
    form: Ids, options: type[Options], values: Mapping[str, Any], names: Iterable[str] | None = None
) -> Component:
    """A labelled input with its line of help for each named field, or for all."""
    shown = options.model_fields if names is None else names
    return html.Div([_field(form, options, name, values.get(name)) for name in shown], className="fields")


def submit(form: Ids, button: Ids, label: str) -> Component:
    """The button of a form, and the place for what is wrong with it."""
    return html.Div(
        [html.Div(id=error_id(form)), html.Button(label, id=button, className="button primary")],
        className="submit",
    )


def _field(form: Ids, options: type[Options], name: str, value: Any) -> Component:
    field = options.model_fields[name]
    value = field.default if value is None else value
    control: Component
    if allowed := choices(field):
        control = dcc.Dropdown(
            [{"label": label, "value": str(choice)} for choice, label in allowed.items()],
            None if value is None else str(value),
            id=field_id(form, name),
            clearable=field.default is None,
            searchable=False,
            placeholder="automatic",
        )
    else:
        text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else "" if value is None else str(value)
        control = dcc.Input(text, id=field_id(form, name), type="text", placeholder="automatic", autoComplete="off")
    return html.Div(
        [html.Label([html.Span(field.title), control]), html.P(field.description, className="help")],
        className="field",
        **data(field=name),
    )
