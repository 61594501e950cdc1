"""Write the declared tables into results.md. Run: python -m docs.tables"""

from pathlib import Path

from leaderdyn.result.tables import EVIDENCE_TABLES, TABLES, UNSTORED_TABLES

PAGE = Path(__file__).with_name("results.md")
_MARK = "<!-- The rest is written by docs/tables.py. -->"
_SECTIONS = {
    "The result's tables": TABLES,
    "Tables made for export": UNSTORED_TABLES,
    "The evidence's tables": EVIDENCE_TABLES,
}


def page() -> str:
    lines = [PAGE.read_text(encoding="utf-8").split(_MARK)[0] + _MARK]
    for title, tables in _SECTIONS.items():
        lines += ["", f"## {title}", "", "| Table | Holds | Columns |", "|---|---|---|"]
        for name, table in tables.items():
            columns = (
                f"`{key}` {one.meaning}" + f" [{one.unit}]" * bool(one.unit) for key, one in table.columns.items()
            )
            lines.append(f"| `{name}` | {table.about} | {'<br>'.join(columns)} |")
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
