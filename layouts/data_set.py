"""The page of a data set: what was read, and the settings of its analysis."""

from dash import html
from dash.development.base_component import Component
from leaderdyn.layouts.forms import fields, submit
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import card, columns, folded, graph, heading, notice, player

from leaderdyn.errors import InputError
from leaderdyn.figures.timelines import coverage_timeline
from leaderdyn.findings import track_facts
from leaderdyn.following.planning import suggested_window
from leaderdyn.settings import Settings, length_text
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.workspace.store import DataSet


def data_set_page(entry: DataSet) -> list[Component]:
    tracks = entry.tracks
    page = [
        heading("Data set", entry.name),
        facts(tracks),
        columns(
            card("The tracks", "Check that they move as you expect.", player(entry), name="player"),
            _settings(tracks),
            kind="wide-left",
        ),
    ]
    if entry.upload:
        coverage = graph(coverage_timeline(tracks))
        page += [
            notes_card(tracks),
            card("Who was tracked when", "A bar means that the position is known.", coverage, name="coverage"),
            reading_form(entry),
        ]
    return page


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


def _settings(tracks: Tracks) -> Component:
    try:
        tracks.require_group()
    except InputError as error:
        return card("These tracks cannot be analysed", "Your upload is kept.", notice("error", str(error)))
    window = suggested_window(tracks)
    values = {"window": length_text(window, tracks.clock)}
    rest = [name for name in Settings.model_fields if name not in values]
    return card(
        "Find the leaders",
        f"A window of {tracks.clock.both(window)} suits the pace and spacing of this group.",
        fields(Ids.SETTINGS_FORM, Settings, values, values),
        submit(Ids.SETTINGS_FORM, Ids.ANALYSE, "Analyse"),
        folded("More settings", fields(Ids.SETTINGS_FORM, Settings, {}, rest)),
        name="settings",
    )
