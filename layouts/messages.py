"""Messages name a setting as `Title (--flag)`. On the page, a button takes the flag's place."""

import re

from dash.development.base_component import Component
from leaderdyn.layouts.components import FieldButton

from leaderdyn.core.options import flag
from leaderdyn.export.video_options import Clip
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.tracks.choices import ReadOptions

_FLAGS = re.compile(r" \((--[a-z-]+(?:, --[a-z-]+)*)\)")
_FIELDS = {
    flag(name): (name, field.title)
    for options in (Clip, Simulation, Settings, ReadOptions)
    for name, field in options.model_fields.items()
}


def without_flags(text: str) -> str:
    return _FLAGS.sub("", text)


def with_buttons(text: str, page: str | None = None) -> list[str | Component]:
    """The message, and a way to each field that it names. `page` has those that are not on the open page."""
    flags = dict.fromkeys(one for found in _FLAGS.findall(text) for one in found.split(", "))
    fields = [_FIELDS[one] for one in flags if one in _FIELDS]
    return [without_flags(text), *(FieldButton(name, f"Go to “{title}”", page) for name, title in fields)]
