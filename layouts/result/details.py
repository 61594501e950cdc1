"""What went into a result."""

from dash import html
from leaderdyn.layouts.attributes import attributes_card
from leaderdyn.layouts.data_set import facts, notes_card
from leaderdyn.layouts.parts import Content, address, card, columns, table

from leaderdyn.export.settings_table import settings_rows
from leaderdyn.workspace.store import StoredAnalysis


def details_view(entry: StoredAnalysis) -> Content:
    result = entry.result
    settings = table(["Setting", "Value"], settings_rows(result, entry.data.source))
    return [
        facts(result.tracks),
        columns(
            card("Settings", f"As used by leaderdyn {result.summary['version']}.", settings, name="settings"),
            html.Div(
                [notes_card(result.tracks, address(entry.data)), attributes_card(result.tracks)], className="stack"
            ),
        ),
    ]
