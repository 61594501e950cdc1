"""The individuals' attributes: attaching them, and whether they go with leading."""

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import card, notice, table

from leaderdyn.narrative.evidence import attribute_verdict
from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.attribute_tests import stored_tests
from leaderdyn.workspace.places import is_guest
from leaderdyn.workspace.store import StoredAnalysis


def attributes_card(tracks: Tracks) -> Component:
    rows = [list(row) for row in zip(tracks.ids, *tracks.attributes.values(), strict=True)]
    return card(
        "About the individuals",
        "A small table with a column of ids and others such as sex or age. Evidence then tests each against leading.",
        table(["id", *tracks.attributes], rows) if tracks.attributes else None,
        attach_button(Ids.ATTRIBUTES, bool(tracks.attributes)),
        name="attributes",
    )


def attach_button(name: Ids, replaces: bool) -> Component | None:
    if is_guest():
        return None
    button = html.Button("Replace the table" if replaces else "Attach a table", className="button")
    return html.Div([html.Div(id=error_id(name)), dcc.Upload(button, id=name)], className="submit")


def tests_card(trials: list[StoredAnalysis], if_none: str, attach: Component | None) -> Component:
    """For one analysis or several."""
    titles = {"attribute": "Attribute", "pattern": "Pattern", "individuals": "Individuals"}
    titles |= {"counted": "Counting"} if len(trials) > 1 else {}
    if (tests := stored_tests(trials)) is None:
        run = html.Button("Test the attributes", id=Ids.TEST_ATTRIBUTES, className="button primary")
        content: Component = html.Div([run, dcc.Store(id=Ids.TESTED, data=[trial.id for trial in trials])])
    elif len(tests):
        rows = [[*row[list(titles)], attribute_verdict(row["p"])] for _, row in tests.iterrows()]
        content = table([*titles.values(), "Against chance"], rows)
    else:
        content = notice("empty", f"{if_none} Only what varies is tested.")
    how = "The labels are shuffled among those tracked together. A pattern means little if it could be chance."
    return card("Does an attribute go with leading?", how, content, attach, name="attribute-tests")
