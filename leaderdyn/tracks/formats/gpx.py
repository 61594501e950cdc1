"""GPX 1.0 and 1.1."""

from dataclasses import replace

import numpy as np
import pandas as pd

from leaderdyn.core.wording import count
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.decoding import TextFile
from leaderdyn.tracks.formats.markup import Walker
from leaderdyn.tracks.formats.request import NoTracksError, Request
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.table import text_table


class _Points(Walker):
    """Collects the points of tracks, and the waypoints, as the parser meets them."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.tracks: list[str] = []
        self.rows: dict[str, list[list[str]]] = {"trkpt": [], "wpt": []}
        self.lines: dict[str, list[int]] = {"trkpt": [], "wpt": []}

    def enter(self, attributes: dict[str, str]) -> None:
        match self.path:
            case [root] if root != "gpx":
                raise NoTracksError(f"{self.name} is XML, but not GPX or KML. Export the tracks as GPX or CSV.")
            case [_, "trk"]:
                self.tracks.append(f"track {len(self.tracks) + 1}")
            case [_, "trk", "trkseg", "trkpt" as kind] | [_, "trk", "trkpt" as kind] | [_, "wpt" as kind]:
                position = [attributes.get(axis, "").strip() for axis in ("lon", "lat")]
                self.rows[kind].append([str(len(self.tracks) - 1) if kind == "trkpt" else "", "", *position])
                self.lines[kind].append(self.line)

    def leave(self, text: str) -> None:
        match self.path:
            case [_, "trk", "name"] if text:
                self.tracks[-1] = text
            case [_, "trk", "trkseg", "trkpt", "time"] | [_, "trk", "trkpt", "time"]:
                self.rows["trkpt"][-1][1] = text
            case [_, "wpt", "name" | "time" as field]:
                self.rows["wpt"][-1][field == "time"] = text


def gpx_fixes(file: TextFile, request: Request) -> Fixes:
    """The tracks, or the waypoints if there are no tracks."""
    request.recognise("GPX")
    points = _Points(request.name)
    points.walk(file, request)
    kind = "trkpt" if points.rows["trkpt"] else "wpt"
    rows = points.rows[kind]
    if not any(row[1] for row in rows):
        raise NoTracksError(f"{request.name} has no points with times. Export the recorded track, not a route.")
    for row in rows:
        row[0] = points.tracks[int(row[0])] if kind == "trkpt" else row[0] or "waypoints"
    # The standard says that times are UTC, even where a writer has left out the Z.
    columns = dict(zip(("track", "time (UTC)", "lon", "lat"), zip(*rows, strict=True), strict=True))
    table = replace(text_table(request.name, columns, points.lines[kind], file.notes), separator=">")
    given = request.options
    options = ReadOptions.of(id_column="track", day_first=given.day_first, decimal_mark=given.decimal_mark)
    fixes = long_table_fixes(table, options, None, replace(request.preview, found={}, offers={}))
    fixes = replace(fixes, notes=tuple(note for note in fixes.notes if not note.text.startswith("Took ")))
    if kind == "trkpt" and (waypoints := len(points.rows["wpt"])):
        fixes = fixes.noting(Note("dropped", f"Left out {count(waypoints, 'waypoint')}, which belong to no track."))
    return as_one_if_in_turn(fixes, request.default_id or "1")


def as_one_if_in_turn(fixes: Fixes, name: str) -> Fixes:
    return fixes if _any_simultaneous(fixes) else _as_one(fixes, name)


def _any_simultaneous(fixes: Fixes) -> bool:
    spans = pd.Series(fixes.time).groupby(fixes.individual).agg(["min", "max"]).dropna().sort_values("min")
    return bool((spans["min"] < spans["max"].cummax().shift()).any())


def _as_one(fixes: Fixes, name: str) -> Fixes:
    """A receiver starts a new track each time it is switched on, and names it for the date or a counter."""
    text = f"The {len(fixes.ids):,} tracks follow one another, so they are one individual, named after the file."
    note = Note("guessed", text if len(fixes.ids) > 1 else "The file's name is the id.")
    return replace(fixes, ids=(name,), individual=np.zeros_like(fixes.individual)).noting(note)
