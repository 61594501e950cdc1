"""GPX 1.0 and 1.1."""

from collections.abc import Sequence
from dataclasses import replace
from xml.parsers import expat

import numpy as np
import pandas as pd
import pyarrow as pa

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.decoding import TextFile
from leaderdyn.tracks.formats.request import NoTracksError, Request
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.table import Cells, Column, Table

# The standard says that times are UTC, even where a writer has left out the Z.
_HEADER = ("track", "time (UTC)", "lon", "lat")
_BLOCK_CHARACTERS = 1 << 20
_DEEPEST = 100


class _Points:
    """Collects the points of tracks, and the waypoints, as the parser meets them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.text: list[str] = []
        self.parser.CharacterDataHandler = self.text.append
        self.path: list[str] = []
        self.tracks: list[str] = []
        self.rows: dict[str, list[list[str]]] = {"trkpt": [], "wpt": []}
        self.lines: dict[str, list[int]] = {"trkpt": [], "wpt": []}

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self.name} has a DOCTYPE, which GPX does not use and which is not read. Delete it.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag.rpartition(":")[2])
        self.text.clear()
        match self.path:
            case [root] if root != "gpx":
                raise NoTracksError(f"{self.name} is XML, but not GPX. Export the tracks as GPX or CSV.")
            case [_, "trk"]:
                self.tracks.append(f"track {len(self.tracks) + 1}")
            case [_, "trk", "trkseg", "trkpt" as kind] | [_, "trk", "trkpt" as kind] | [_, "wpt" as kind]:
                position = [attributes.get(axis, "").strip() for axis in ("lon", "lat")]
                self.rows[kind].append([str(len(self.tracks) - 1) if kind == "trkpt" else "", "", *position])
                self.lines[kind].append(self.parser.CurrentLineNumber)
            case path if len(path) > _DEEPEST:
                raise InputError(f"{self.name} is nested too deeply to be GPX. Export it again.")

    def _end(self, _: str) -> None:
        text = "".join(self.text).strip()
        match self.path:
            case [_, "trk", "name"] if text:
                self.tracks[-1] = text
            case [_, "trk", "trkseg", "trkpt", "time"] | [_, "trk", "trkpt", "time"]:
                self.rows["trkpt"][-1][1] = text
            case [_, "wpt", "name" | "time" as field]:
                self.rows["wpt"][-1][field == "time"] = text
        self.path.pop()
        self.text.clear()


def gpx_fixes(file: TextFile, request: Request) -> Fixes:
    """The tracks, or the waypoints if there are no tracks."""
    request.recognise("GPX")
    points = _parse(file, request)
    kind = "trkpt" if points.rows["trkpt"] else "wpt"
    rows = points.rows[kind]
    if not any(row[1] for row in rows):
        raise NoTracksError(f"{request.name} has no points with times. Export the recorded track, not a route.")
    for row in rows:
        row[0] = points.tracks[int(row[0])] if kind == "trkpt" else row[0] or "waypoints"

    def load(wanted: Sequence[int]) -> Cells:
        columns = {
            at: Column(request.name, _HEADER[at], pa.chunked_array([[row[at] for row in rows]])) for at in wanted
        }
        return Cells(columns, np.array(points.lines[kind]), file.notes)

    options = ReadOptions.of(day_first=request.options.day_first, decimal_mark=request.options.decimal_mark)
    table = Table(request.name, _HEADER, load, separator=">")
    fixes = long_table_fixes(table, options, None, replace(request.preview, found={}, offers={}))
    fixes = replace(fixes, notes=tuple(note for note in fixes.notes if not note.text.startswith("Took ")))
    if kind == "trkpt" and (waypoints := len(points.rows["wpt"])):
        fixes = fixes.noting(Note("dropped", f"Left out {count(waypoints, 'waypoint')}, which belong to no track."))
    return fixes if _any_simultaneous(fixes) else _as_one(fixes, request.default_id or "1")


def _parse(file: TextFile, request: Request) -> _Points:
    points, done = _Points(request.name), 0
    try:
        with file.open() as text:
            while block := text.read(_BLOCK_CHARACTERS):
                request.progress(min(done / file.unpacked_bytes, 1), f"Reading {request.name}")
                points.parser.Parse(block if done else block.lstrip("\ufeff \t\n"))
                done += len(block)
            points.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"{request.name}, line {error.lineno}: the XML is damaged or cut off "
            f"({expat.ErrorString(error.code)}). Copy or export it again."
        ) from None
    return points


def _any_simultaneous(fixes: Fixes) -> bool:
    spans = pd.Series(fixes.time).groupby(fixes.individual).agg(["min", "max"]).dropna().sort_values("min")
    return bool((spans["min"] < spans["max"].cummax().shift()).any())


def _as_one(fixes: Fixes, name: str) -> Fixes:
    """A receiver starts a new track each time it is switched on, and names it for the date or a counter."""
    text = f"The {len(fixes.ids):,} tracks follow one another, so they are one individual, named after the file."
    note = Note("guessed", text if len(fixes.ids) > 1 else "The file's name is the id.")
    return replace(fixes, ids=(name,), individual=np.zeros_like(fixes.individual)).noting(note)
