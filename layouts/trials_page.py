"""Several trials: one choice of settings for all, and one table of their results."""

from collections.abc import Sequence

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.attributes import attach_button, tests_card
from leaderdyn.layouts.forms import Form, submit_button
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.job import job_panel
from leaderdyn.layouts.library import entry_link
from leaderdyn.layouts.parts import Content, address, card, columns, download, folded, heading, notice, place, table

from leaderdyn.core.wording import count, listing, percent
from leaderdyn.settings import Settings
from leaderdyn.study.trial_tables import common_window, top_shares, trial_cautions, trial_summaries
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.jobs import State
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.trial_sets import joined_ids, open_trials, trial_results


def trials_address(trials: Sequence[Entry]) -> str:
    return place(f"/trials/{trials[0].kind}/{joined_ids(trials)}")


def trials_page(kind: str, ids: str) -> Content:
    trials = list(open_stage(kind, ids).values())
    states = [trial.job.status().state for trial in trials]
    if set(states) != {"done"}:
        content = _unfinished(trials, states)
    else:
        content = _settings(ids) if kind == DataSet.kind else _results(ids)
    return [*content, dcc.Store(id=Ids.TRIALS, data={"kind": kind, "ids": ids})]


def open_stage(kind: str, ids: str) -> dict[str, DataSet | StoredAnalysis]:
    return {**open_trials(DataSet, ids)} if kind == DataSet.kind else {**open_trials(StoredAnalysis, ids)}


def _list(trials: Sequence[Entry]) -> Component:
    return html.Ul([html.Li(entry_link(trial)) for trial in trials], className="entries whole")


def _unfinished(trials: Sequence[Entry], states: list[State]) -> Content:
    stopped = [
        trial for trial, state in zip(trials, states, strict=True) if state not in ("done", "waiting", "running")
    ]
    rest = [trial for trial in trials if trial not in stopped]
    faults = [notice("error", f"{trial.name}: {trial.job.status().message or 'It was stopped.'}") for trial in stopped]
    without = dcc.Link("Go on with the others", href=trials_address(rest), className="button") if rest[1:] else None
    # The page follows one trial at a time, and is drawn again as each ends.
    under_way = next((trial for trial in rest if states[trials.index(trial)] != "done"), None)
    return [
        heading("Trials", count(len(trials), "trial"), without if stopped else None),
        *faults,
        card(f"{states.count('done')} of {len(trials)} are done", "Open one to see it.", _list(trials)),
        job_panel(under_way, under_way.job.status()) if under_way else None,
    ]


def _settings(ids: str) -> Content:
    trials = list(open_trials(DataSet, ids).values())
    form = Form(Ids.TRIALS_FORM, Settings, {"window": common_window(trial.tracks for trial in trials)})
    own = ["window", "among", "sessions"]
    return [
        heading("Trials", count(len(trials), "trial")),
        columns(
            card("Each is analysed on its own", "Open one to check how it was read.", _list(trials)),
            card(
                "Find the leaders",
                "One window for all keeps their shares comparable. This is the median of those that suit each.",
                form.fields(["window"]),
                submit_button(Ids.ANALYSE_ALL, "Analyse all"),
                folded("More settings", html.Div(form.fields(form.others(own)), className="scrolls")),
            ),
        ),
    ]


def _results(ids: str) -> Content:
    trials, results = open_trials(StoredAnalysis, ids), trial_results(ids)
    attributes = list(dict.fromkeys(name for result in results.values() for name in result.tracks.attributes))[:3]

    def row(one: pd.Series) -> list[object]:
        result = results[one.trial]
        top, known = list(map(result.tracks.ids.index, top_shares(result).index)), result.tracks.attributes
        own = [listing([known[name][at] or "?" for at in top if name in known]) for name in attributes]
        return [
            dcc.Link(one.trial, href=address(trials[one.trial])),
            one.individuals,
            one.window_steps,
            percent(one.share_with_leader),
            f"{one.top_leader} ({percent(one.top_share)})" if one.top_leader else "nobody",
            *own,
        ]

    header = ["Trial", "Individuals", "Window, steps", "Someone leads", "Leads most", *attributes]
    return [
        heading(
            "Trials",
            f"Who leads in {len(trials)} trials",
            dcc.Link("Change settings", href=trials_address([one.data for one in trials.values()]), className="button"),
            download("Download tables", place(f"/api/trials/{ids}/tables.zip"), "button primary"),
        ),
        card(
            "Trial by trial",
            "Open a trial for its views and evidence. The download has a row for each individual in each trial.",
            table(header, [row(one) for _, one in trial_summaries(results).iterrows()]),
            name="trials",
        ),
        *(notice("caution", text) for text in trial_cautions(results)),
        tests_card(
            list(trials.values()),
            "Attach a table with columns for the trial, the id, and what you know of each. A list of trials and ids "
            "alone marks those on it, such as the trained ones.",
            attach_button(Ids.TRIAL_ATTRIBUTES, bool(attributes)),
        ),
    ]
