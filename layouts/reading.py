"""How uploaded files were read, and the form that changes it."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.forms import Form, submit_button
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.messages import without_flags
from leaderdyn.layouts.parts import card, data, folded, notice

from leaderdyn.tracks.choices import ReadOptions, setting
from leaderdyn.tracks.formats.combining import BY_FILE
from leaderdyn.tracks.formats.file_sets import is_one_zip
from leaderdyn.tracks.preview import Preview
from leaderdyn.workspace.data_sets import DataSet

_ROLES = {name: name.removesuffix("_column") for name in ReadOptions.model_fields if name.endswith("_column")}
_OPTIONAL_ROLES = ("session_column", "z_column")
_INSIDE_A_FILE = ("variable", "axes", "body_part")
_UNITS = ("frame_rate", "unit", "scale")
_SELECTION = ("individuals", "start", "end", "step")
_MOST_COLUMNS = 40


def reading_card(entry: DataSet) -> Component:
    """The files as they were read, with every choice open to change."""
    form = _form(entry)
    return card(
        "How the files were read",
        "Change anything that is wrong, then read them again. The files themselves are never changed.",
        *_all_but([], form, entry.preview),
        _buttons(entry),
        name="reading",
    )


def refusal_cards(entry: DataSet, message: str) -> list[Component]:
    """Why the files could not be read. The choices that the message names come first, as a question."""
    form = _form(entry)
    asked = [name for name in ReadOptions.model_fields if setting(name) in message]
    question = card(
        "One question about these files" if asked else "These files could not be read",
        "Your upload is kept.",
        notice("caution" if asked else "error", without_flags(message)),
        form.fields(asked),
        _buttons(entry),
        name="question",
    )
    rest = _all_but(asked, form, entry.preview)
    if not entry.preview.format:
        return [question, folded("Other choices", *rest)]
    return [question, card("What was seen so far", f"The format: {entry.preview.format}.", *rest, name="reading")]


def _buttons(entry: DataSet) -> Component:
    """Files that clash are most likely trials, so that way comes first."""
    is_clash = entry.preview.offers.get("session_column") == [BY_FILE]
    buttons = [submit_button(Ids.READ_AGAIN, "Read again", "" if is_clash else "primary")]
    if len(entry.files) > 1 or is_one_zip(entry.files):
        separate = submit_button(Ids.SEPARATE, "Open as separate trials", "primary" if is_clash else "")
        buttons.insert(not is_clash, separate)
    return html.Div(buttons, className="actions")


def _form(entry: DataSet) -> Form:
    preview = entry.preview
    columns = [name for name in preview.header if name]
    roles = {name: columns + ["none"] * (name in _OPTIONAL_ROLES) for name in _ROLES if columns}
    offers = roles | preview.offers
    return Form(Ids.READING_FORM, ReadOptions, entry.record["options"], offers, preview.found, several=["individuals"])


def _all_but(asked: list[str], form: Form, preview: Preview) -> list[Component]:
    """The preview and the fields, with those that these files have no use for folded away."""
    inside = [name for name in _INSIDE_A_FILE if name in {*preview.offers, *preview.found, *form.values}]
    groups = {
        "What is where": [*inside, *(_ROLES if preview.header else [])],
        "Time and units": [*_UNITS, *["crs"] * ("crs" in {*preview.offers, *form.values})],
        "What to keep": list(_SELECTION),
    }
    parts = [_preview_table(preview, form)] if preview.header else []
    for title, names in groups.items():
        if shown := [name for name in names if name not in asked]:
            parts += [html.H3(title), form.fields(shown)]
    return [*parts, folded("More choices", form.fields(form.others(asked, *groups.values())))]


def _preview_table(preview: Preview, form: Form) -> Component:
    role_of = {preview.found.get(name, form.values.get(name)): role for name, role in _ROLES.items()}
    order = list(range(len(preview.header)))
    # Where the table is wider than the page, the columns in use come first, so that they are seen.
    if len(order) > 8:
        order.sort(key=lambda index: preview.header[index] not in role_of)

    def heading(name: str) -> Component:
        role = role_of.get(name)
        return html.Th([html.Span(role or "not used", className="badge" if role else "badge unused"), name])

    shown, hidden = order[:_MOST_COLUMNS], len(order) - _MOST_COLUMNS
    more = [html.Th(f"and {hidden:,} more")] if hidden > 0 else []
    head = html.Tr([*(heading(preview.header[index]) for index in shown), *more])
    rows = [html.Tr([html.Td(row[index][:60]) for index in shown if index < len(row)]) for row in preview.rows]
    whole = html.Table([html.Thead(head), html.Tbody(rows)])
    return html.Div(whole, className="table preview", tabIndex=0, **data(view="preview"))
