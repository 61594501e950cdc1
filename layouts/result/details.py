"""The tables to download, and what went into them."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.attributes import attributes_card
from leaderdyn.layouts.data_set import facts, notes_card
from leaderdyn.layouts.parts import api, card, columns, table

from leaderdyn.export.tables import all_tables
from leaderdyn.options import written
from leaderdyn.result import EVIDENCE_TABLES, TABLES
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.store import StoredAnalysis

_ABOUT = (
    TABLES
    | EVIDENCE_TABLES
    | {"attributes": "What you attached.", "attribute_tests": "Whether each attribute goes with leading."}
)


def details_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    downloads = [
        [
            html.A(f"{name}.csv", href=api(entry, f"tables/{name}.csv"), download=""),
            _ABOUT[name],
            f"{len(rows):,}",
        ]
        for name, rows in all_tables(*entry.so_far).items()
    ]
    lengths = {name: result.tracks.clock.both(result.summary[f"{name}_steps"]) for name in ("window", "shift", "band")}
    settings = [
        [Settings.model_fields[name].title, "default" if value is None else written(value)]
        for name, value in (result.summary["settings"] | lengths).items()
    ]
    settings += [
        [ReadOptions.model_fields[name].title, written(value)]
        for name, value in entry.data.record.get("options", {}).items()
    ]
    return [
        columns(
            card(
                "Tables",
                "Tidy CSV, for R or a spreadsheet.",
                table(["File", "Holds", "Rows"], downloads),
                name="tables",
            ),
            card(
                "Settings",
                f"As used by leaderdyn {result.summary['version']}.",
                table(["Setting", "Value"], settings),
            ),
            kind="wide-left",
        ),
        facts(result.tracks),
        attributes_card(result.tracks),
        notes_card(result.tracks),
    ]
