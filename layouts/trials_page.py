"""A study: its trials, one choice of settings for all, and its answer."""

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.attributes import attach_button
from leaderdyn.layouts.forms import Form, submit_button
from leaderdyn.layouts.ids import Ids, error_id, field_id
from leaderdyn.layouts.job import job_panel
from leaderdyn.layouts.library import entry_link, library_link
from leaderdyn.layouts.parts import (
    Content,
    address,
    api,
    card,
    columns,
    data,
    download,
    folded,
    heading,
    labelled,
    notice,
    paper_card,
    place,
    plain_figure_card,
    table,
)
from leaderdyn.layouts.settings_form import more_settings

from leaderdyn.core.wording import count, percent
from leaderdyn.figures.catalogue import study_figures
from leaderdyn.narrative.study import main_effect, study_findings, study_headline, study_methods
from leaderdyn.settings import Settings
from leaderdyn.study.trial_tables import Study
from leaderdyn.workspace.places import is_guest
from leaderdyn.workspace.studies import StoredStudy
from leaderdyn.workspace.trial_sets import listed_trials

_SAME_IDS = {"yes": "Yes, the same animals", "no": "No, other animals in each", "unknown": "I do not know"}


def study_page(entry: StoredStudy) -> Content:
    links = [library_link(label, entry, "button") for label in ("Rename", "Share", "Delete")]
    kicker = f"Study · {count(len(entry.record['trials']), 'trial')}"
    if (status := entry.job.status()).state != "done":
        ways_on = [] if status.is_under_way else [_settings(entry, None), _trial_list(entry)]
        return [heading(kicker, entry.name, *links), job_panel(entry, status), columns(*ways_on)]
    found = entry.progress
    told = [
        *(notice("error", f"{name} is left out. {cause}") for name, cause in found["failed"].items()),
        *(html.P(text, className="hint") for text in found["notes"]),
    ]
    if not entry.settings:
        return [
            heading(kicker, entry.name, *links),
            *told,
            columns(
                _settings(entry, found["window"]), html.Div([_table_card(entry), _trial_list(entry)], className="stack")
            ),
        ]
    study = entry.study
    files = [
        download("Download the bundle", api(entry, "bundle"), "button"),
        download("Download tables", api(entry, "tables.zip"), "button"),
    ]
    menu = html.Details([html.Summary("More", className="button"), html.Div([*files, *links])], className="more")
    said = study_findings(study)
    answer = html.Div([html.H2(_headline(study)), html.P(said[0], className="reason")])
    figures = [plain_figure_card(one, api(entry), f"study-{name}") for name, one in study_figures(study).items()]
    cautions = [notice("caution", text) for text in study.summary["cautions"]]
    return [
        heading(kicker, entry.name, download("Download the report", api(entry, "report.html"), "button primary"), menu),
        html.Section(answer, className="answer", **data(view="answer")),
        *told,
        columns(*figures),
        card("In more words", "", html.Ul([html.Li(one) for one in said[1:]], className="bullets"))
        if said[1:]
        else None,
        _trials(entry, study),
        folded(f"{count(len(cautions), 'caution')} on the trials", *cautions) if cautions else None,
        paper_card(f"{study_headline(study)} {' '.join(said)}", study_methods(study)),
        None if is_guest() else columns(_settings(entry, None), _table_card(entry)),
    ]


def listed_trials_page(kind: str, ids: str) -> Content:
    """For an address of the first release."""
    trials = listed_trials(kind, ids)
    tables = (
        download("Download tables", place(f"/api/trials/{ids}/tables.zip"), "button") if kind == "analysis" else None
    )
    make = html.Button("Make a study of these", id=Ids.MAKE_STUDY, className="button primary")
    return [
        heading("Trials", count(len(trials), "trial"), tables, make),
        card("The trials", "A study is saved, and tests over all of them.", _list(trials)),
        dcc.Store(id=Ids.TRIALS, data={"kind": kind, "ids": ids}),
    ]


def _list(trials: list) -> Component:
    return html.Ul([html.Li(entry_link(trial)) for trial in trials], className="entries whole")


def _trial_list(entry: StoredStudy) -> Component:
    return card("The trials", "Open one to check how it was read.", _list(list(entry.trials.values())), _add_button())


def _add_button() -> Component | None:
    upload = dcc.Upload(html.Button("Add a trial", className="button"), id=Ids.ADD_TRIALS)
    return None if is_guest() else html.Div([html.Div(id=error_id(Ids.ADD_TRIALS)), upload], className="submit")


def _table_card(entry: StoredStudy) -> Component:
    return card(
        f"Attached: {entry.attributes.name}" if entry.attributes else "What do you know of them?",
        "A table with columns for the trial, the id, and such as sex. A list of trials and ids alone marks those on "
        "it, such as the trained ones. A table with no ids gives each trial a context, such as its treatment.",
        attach_button(Ids.TRIAL_ATTRIBUTES, bool(entry.attributes)),
        name="study-table",
    )


def _settings(entry: StoredStudy, window: int | None) -> Component:
    form = Form(Ids.TRIALS_FORM, Settings, entry.record.get("settings", {"window": window}))
    same_ids = dcc.Dropdown(
        [{"label": label, "value": value} for value, label in _SAME_IDS.items()],
        {True: "yes", False: "no", None: "unknown"}[entry.record.get("same_ids")],
        id=field_id(Ids.TRIALS_FORM, "same_ids"),
        clearable=False,
        searchable=False,
    )
    return card(
        "Change the settings" if entry.settings else "Find the leaders",
        "The tests depend on the first answer: a video tracker's numbers are seldom the same animal twice. One window "
        "for all keeps the trials comparable.",
        labelled("same_ids", "Is an id the same animal in every trial?", same_ids),
        form.fields(["window"]),
        submit_button(Ids.ANALYSE_ALL, "Analyse all"),
        more_settings(form, "among"),
        name="study-settings",
    )


def _trials(entry: StoredStudy, study: Study) -> Component:
    analyses = entry.analyses
    rows = [
        [
            dcc.Link(one.trial, href=address(analyses[one.trial])),
            one.individuals,
            one.verdict.replace("_", " "),
            _chip(one.leaders) if one.leaders else "",
            html.Span([_chip(one.top_leader), f" ({percent(one.top_share)})"]) if one.top_leader else "nobody",
        ]
        for one in study.tables["trials"].itertuples()
    ]
    header = ["Trial", "Individuals", "Its own verdict", "Names, or finds likeliest", "Is retraced most"]
    return card(
        "Trial by trial", "Open a trial for its views and evidence.", table(header, rows), _add_button(), name="trials"
    )


def _chip(name: str) -> Component:
    """All are of one colour, since each trial has colours of its own."""
    return html.Span(name, className="chip", title=name)


def _headline(study: Study) -> list[Component | str]:
    """With its id as a chip, and a mark for how sure it is."""
    text, best = study_headline(study), main_effect(study)
    if best is None:
        return [text]
    mark = "firm" if best["is_firm"] else "tentative"
    opening, _, claim = text.replace(f" ({mark}).", ".").partition(", ")
    words: list[Component | str] = [claim]
    if "id" in best and (name := str(best["id"])) in claim:
        before, _, after = claim.rpartition(f"{name} leads")
        words = [before, _chip(name), f" leads{after}"]
    return [f"{opening}, ", *words, " ", html.Span(mark.capitalize(), className=f"mark {mark}")]
