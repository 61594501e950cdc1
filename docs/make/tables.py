"""The declared tables, with their columns."""

from leaderdyn.result.tables import EVIDENCE_TABLES, TABLES, UNSTORED_TABLES

_SECTIONS = {
    "The result's tables": TABLES,
    "Tables made for export": UNSTORED_TABLES,
    "The evidence's tables": EVIDENCE_TABLES,
}


def lines() -> list[str]:
    lines = []
    for title, tables in _SECTIONS.items():
        lines += ["", f"## {title}", "", "| Table | Holds | Columns |", "|---|---|---|"]
        for name, table in tables.items():
            columns = (
                f"`{key}` {one.meaning}" + f" [{one.unit}]" * bool(one.unit) for key, one in table.columns.items()
            )
            lines.append(f"| `{name}` | {table.about} | {'<br>'.join(columns)} |")
    return lines
