"""Write the dashboard's terms into glossary.md. Run: python -m docs.glossary"""

from pathlib import Path

from leaderdyn.layouts.glossary import TERMS

PAGE = Path(__file__).with_name("glossary.md")
_HEAD = """\
# Glossary

<!-- This page is written by docs/glossary.py, from layouts/glossary.py. -->

The dashboard explains the same terms under *Help*. [The verdict](verdict.md) has the meanings of "leading".

| Term | Meaning |
|---|---|
"""


def page() -> str:
    return _HEAD + "".join(f"| **{term.name}** | {term.meaning} |\n" for term in TERMS)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
