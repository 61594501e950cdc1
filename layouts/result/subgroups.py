"""Subgroups over time: the player, the radii, the bands, and the list of splits and merges."""

import re

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import (
    Content,
    api,
    card,
    columns,
    data,
    figure_card,
    figure_files,
    folded,
    labelled,
    notice,
    table,
    themed,
)
from leaderdyn.layouts.player import BY_SUBGROUP, player
from leaderdyn.layouts.stored_figures import entry_figures

from leaderdyn.core.wording import count, listing
from leaderdyn.leadership.states import state_ids
from leaderdyn.narrative.company import subgroup_sentence
from leaderdyn.result import Analysis
from leaderdyn.settings import Settings
from leaderdyn.study.company import lasting_splits
from leaderdyn.workspace.store import StoredAnalysis

RADII = {"together": Ids.TOGETHER, "apart": Ids.APART}
_MOST_EVENTS = 1000
# An event is played with this part of the recording on each side, but at least a few steps.
_LEAD_IN, _FEWEST_STEPS, _MOST_STEPS = 0.01, 3, 100


def subgroup_cards(entry: StoredAnalysis) -> Content:
    result = entry.result
    moving = card(subgroup_sentence(result), BY_SUBGROUP, player(entry, by_subgroup=True), name="player")
    return [
        columns(moving, _radii_card(entry)),
        figure_card(entry, "subgroups", tip="Click to move the player, and drag to zoom."),
        _splits_card(result),
    ]


def _radii_card(entry: StoredAnalysis) -> Component | None:
    if not (figure := entry_figures(entry).get("distances")):
        return None
    drawn, summary = figure.draw(), dict(entry.result.summary)
    graph = dcc.Graph(
        id=Ids.RADII,
        figure=themed(drawn),
        config={"displayModeBar": False, "edits": {"shapePosition": True}},
        style={"height": drawn.layout["height"]},
        responsive=True,
    )
    fields = [
        labelled(
            name, str(Settings.model_fields[name].title), dcc.Input(f"{summary[name]:g}", id=control, debounce=True)
        )
        for name, control in RADII.items()
    ]
    return card(
        figure.title,
        f"{figure.how_to_read} Drag a line to move it, or type a distance.",
        figure_files(api(entry), figure),
        html.Div(graph, className="figure"),
        html.Div(fields, className="radii"),
        html.Div(id=Ids.RADII_ERROR),
        name="distances",
    )


def _splits_card(result: Analysis) -> Component:
    lasting = lasting_splits(result)
    doubtful = result.splits.drop(lasting.index)
    more = f"Also show {count(len(doubtful), 'event')}: brief flickers, and those that rest on a lost fix"
    return card(
        "Splits and merges",
        "One part moved away first if it went over twice as far as any other while the gap opened.",
        _events(result, lasting) if len(lasting) else notice("empty", "No split or merge lasts."),
        folded(more, _events(result, doubtful)) if len(doubtful) else None,
        name="splits",
    )


def _events(result: Analysis, events: pd.DataFrame) -> Component:
    tracks = result.tracks
    reach = min(max(_FEWEST_STEPS, int(_LEAD_IN * tracks.steps)), _MOST_STEPS)
    rows = []
    for event in events.head(_MOST_EVENTS).itertuples():
        stretch = f"{max(0, event.step - reach)}:{min(tracks.steps, event.step + reach + 1)}"
        doubts = ["lost fix"] * event.lost_fix + ["brief"] * event.brief
        mover = _parts(event.moved_first) or "cannot tell" * (event.kind == "split")
        rows.append(
            [
                html.Button(tracks.clock.label(event.step), className="plays", **data(play=stretch)),
                event.kind + f" ({', '.join(doubts)})" * bool(doubts),
                _parts(event.before),
                _parts(event.after),
                mover,
            ]
        )
    if len(events) > _MOST_EVENTS:
        rows.append(["…", "", "The rest are in splits.csv.", "", ""])
    return table(["When", "Event", "Before", "After", "Moved away first"], rows)


def _parts(written: str) -> str:
    """A line for each subgroup."""
    return "\n".join(listing(state_ids(part), most=8) for part in re.findall(r"(?:\\.|[^|\\])+", written, re.DOTALL))
