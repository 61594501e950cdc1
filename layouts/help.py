"""How to read a result, on one page."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.glossary import TERMS
from leaderdyn.layouts.parts import Content, card, columns, heading

_READING = {
    "1. Read the verdict": "The first sentence says who leads, if anyone does, and the line below it says why.",
    "2. Watch it": "Play the tracks. A ringed dot leads, and its followers take its colour. The timeline shows who "
    "leads when: click it to move the player, and drag to zoom.",
    "3. Ask how sure it is": "“How sure?” has each line of evidence. The timeline and the matrices show only whose "
    "path is retraced, so where they differ from the verdict, go by the verdict.",
    "4. Click for more": "An id or a cell opens a side panel on when and why. Escape closes it. A table sorts by the "
    "heading that you click, and a word with a dotted line explains itself.",
    "5. Take it away": "“Take away” has a report, figures, tables, and paragraphs for your paper.",
    "What tracks cannot show": "Why the others follow, whether the real leader wears no collar, or who leads on "
    "another day.",
}
_VERDICTS = {
    "X steers the group": "The others took up X's changes of course or pace, beyond chance and beyond a shared route.",
    "X goes first": "X was reliably ahead, retraced, or the first to turn or set off. That does not show that it "
    "decided.",
    "The lead is shared": "They travelled together, and nobody stood out over the recording.",
    "Nobody leads": "They did not travel together, in a recording long enough to have shown it.",
    "These data cannot tell": "There is no finding. A “likeliest” is only a hint for the next recording.",
    "Firm": "A leader is firm if p ≤ 0.01 on at least eight independent stretches, and neither an equal line of "
    "evidence nor half or twice the time scale names someone else.",
    "Tentative": "It falls short of that. Report it as a suggestion, and record more if you can.",
}


def help_page() -> Content:
    terms = {term.name: term.meaning for term in TERMS}
    return [
        heading("Help", "How to read a result"),
        columns(
            card("From the answer to the details", "Every result opens on its answer.", _definitions(_READING)),
            card("What a verdict means", "It weighs every line of evidence.", _definitions(_VERDICTS)),
        ),
        card("Glossary", "The words on these pages.", _definitions(terms), name="glossary"),
    ]


def _definitions(meanings: dict[str, str]) -> Component:
    entries = [html.Div([html.Dt(name), html.Dd(meaning)]) for name, meaning in meanings.items()]
    return html.Dl(entries, className="definitions")
