"""The dashboard's terms, as a table."""

from leaderdyn.layouts.glossary import TERMS


def lines() -> list[str]:
    return ["", "| Term | Meaning |", "|---|---|", *(f"| **{term.name}** | {term.meaning} |" for term in TERMS)]
