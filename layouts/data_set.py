"""The page of a data set: what was read, and the settings of its analysis."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.attributes import attributes_card
from leaderdyn.layouts.forms import fields, submit
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import card, columns, folded, graph, heading, notice, player
from leaderdyn.layouts.simulation import simulation_form

from leaderdyn.errors import InputError
from leaderdyn.figures.timelines import coverage_timeline
from leaderdyn.figures.truth import true_timeline
from leaderdyn.findings import track_facts
from leaderdyn.following.planning import suggested_window
from leaderdyn.settings import Settings, length_text
from leaderdyn.simulate.choices import MODELS
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.workspace.store import DataSet


def data_set_page(entry: DataSet) -> list[Component]:
    tracks = entry.tracks
    top = [heading("Data set", entry.name), facts(tracks)]
    if entry.truth is not None:
        return [*top, *_simulated(entry, entry.truth)]
    moving = card("The tracks", "Check that they move as you expect.", player(entry), name="player")
    coverage = graph(coverage_timeline(tracks))
    return [
        *top,
        columns(moving, _settings(tracks), kind="wide-left"),
        notes_card(tracks),
        card("Who was tracked when", "A bar means that the position is known.", coverage, name="coverage"),
        attributes_card(tracks),
        reading_form(entry),
    ]


def _simulated(entry: DataSet, truth: Truth) -> list[Component]:
    tracks, choices = entry.tracks, entry.record["simulation"]
    model = MODELS[choices["model"]]
    page = [
        columns(
            card(model.title, model.about, player(entry), name="player"), _settings(tracks, "auto"), kind="wide-left"
        )
    ]
    if model.has_leaders:
        how = "The player shows this truth too. The analysis sees only the positions."
        page.append(card("Who really leads when", how, graph(true_timeline(tracks, truth)), name="true-timeline"))
    if tracks.notes:
        page.append(notes_card(tracks))
    return [*page, folded("Change the simulation", *simulation_form(choices))]


def facts(tracks: Tracks) -> Component:
    tiles = [
        html.Div([html.Dt(label), html.Dd([html.Strong(value), html.Small(detail)])])
        for label, (value, detail) in track_facts(tracks).items()
    ]
    return html.Dl(tiles, className="facts")


def notes_card(tracks: Tracks) -> Component:
    notes = html.Ul([_note(note) for note in tracks.notes], className="notes")
    return card(
        "What was done to the data",
        "Everything that was guessed, dropped or filled.",
        notes if tracks.notes else notice("empty", "Nothing: the tracks are used as they are."),
        name="notes",
    )


def reading_form(entry: DataSet, *, is_open: bool = False) -> Component:
    return folded(
        "Change how the files are read",
        fields(Ids.READING_FORM, ReadOptions, entry.record["options"]),
        submit(Ids.READING_FORM, Ids.READ_AGAIN, "Read again"),
        is_open=is_open,
    )


def _note(note: Note) -> Component:
    text = html.Div([note.text, *(html.Code(example) for example in note.examples)])
    return html.Li([html.Span(note.kind, className=f"badge {note.kind}"), text])


def _settings(tracks: Tracks, window: str | None = None) -> Component:
    try:
        tracks.require_group()
    except InputError as error:
        return card("These tracks cannot be analysed", "Your upload is kept.", notice("error", str(error)))
    suggested = suggested_window(tracks)
    values = {"window": window or length_text(suggested, tracks.clock)}
    rest = [name for name in Settings.model_fields if name not in values]
    return card(
        "Find the leaders",
        "From the positions alone."
        if window
        else f"A window of {tracks.clock.both(suggested)} suits this group's pace and spacing.",
        fields(Ids.SETTINGS_FORM, Settings, values, values),
        submit(Ids.SETTINGS_FORM, Ids.ANALYSE, "Analyse"),
        folded("More settings", fields(Ids.SETTINGS_FORM, Settings, {}, rest)),
        name="settings",
    )
