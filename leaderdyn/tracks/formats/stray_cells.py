"""A sheet is loaded as a full rectangle, so one cell far from the table would cost as much as millions."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.memory import require_memory
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks import limits
from leaderdyn.tracks.formats.request import require_loadable
from leaderdyn.tracks.model import Note

# A cell that has only a format closes its own tag, and takes no room.
_FILLED_CELL = rb"""<(?:\w{1,9}:)?c\b[^<>]{0,200}?\sr\s*=\s*["'](%b)["'][^<>]{0,200}(?<!/)>"""
_ANY_CELL = re.compile(_FILLED_CELL % rb"[A-Za-z]{1,8}\d{1,12}")
_ROW = re.compile(rb"""<(?:\w{1,9}:)?row\b[^<>]{0,200}?\sr\s*=\s*["'](\d{1,12})["'][^<>]{0,300}(?<!/)>""")
_FAR_ROWS, _FAR_COLUMNS = 1000, 100
_MOST_STRAYS = 100
_SMALL_SHEET = 200_000
_BYTES_A_CELL = 200


def without_stray_cells(path: Path) -> tuple[io.BytesIO | None, tuple[Note, ...]]:
    """A copy of the workbook if any cell had to go, with a warning. A workbook that is still too large is refused."""
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path.name} is not an .xlsx workbook. Save it as .xlsx or as CSV.")
        require_loadable(path.name, sum(entry.file_size for entry in archive.infolist()), copies=3)
        measured = {name: _measure(archive.read(name)) for name in archive.namelist() if "calcChain" not in name}
        cells = sum(size for size, _ in measured.values())
        if cells > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"{path.name} spans {cells:,} cells, and the limit is {limits.MAX_SHEET_CELLS:,}. "
                "Delete stray cells far from the table, or save it as CSV."
            )
        require_memory(cells * _BYTES_A_CELL, f"Reading the {cells:,} cells of {path.name}", "Save it as CSV.")
        strays = {name: found for name, (_, found) in measured.items() if found}
        if not strays:
            return None, ()
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as tidied:
            for name in measured:
                xml = archive.read(name)
                tidied.writestr(name, _emptied(xml, strays[name]) if name in strays else xml)
    copy.seek(0)
    places = [place.decode() for found in strays.values() for place in found]
    text = f"Left out {count(len(places), 'stray cell')} far from the table: {listing(places)}."
    return copy, (Note("warning", text),)


def _measure(xml: bytes) -> tuple[int, list[bytes]]:
    """The cells of the rectangle that holds all but the stray ones, and those."""
    places = _ANY_CELL.findall(xml)
    if not places:
        # Cells need not name their places.
        return max(map(int, _ROW.findall(xml)), default=0) * 10, []
    letters = [place.rstrip(b"0123456789") for place in places]
    number_of = {name: _column_number(name) for name in set(letters)}
    columns = np.array([number_of[name] for name in letters])
    rows = np.array([int(place[len(name) :]) for place, name in zip(places, letters, strict=True)])
    is_stray = np.zeros(len(places), bool)
    if int(rows.max()) * int(columns.max()) > _SMALL_SHEET + 4 * len(places):
        is_stray = _beyond_a_gap(rows, _FAR_ROWS) | _beyond_a_gap(columns, _FAR_COLUMNS)
    size = int(rows[~is_stray].max(initial=0)) * int(columns[~is_stray].max(initial=0))
    return size, [places[index] for index in np.flatnonzero(is_stray)]


def _beyond_a_gap(numbers: NDArray[np.int64], gap: int) -> NDArray[np.bool_]:
    last = np.sort(numbers)[-min(_MOST_STRAYS, len(numbers) // 2) - 1 :]
    before_gaps = last[:-1][np.diff(last) > gap]
    return numbers > (before_gaps[0] if len(before_gaps) else last[-1])


def _emptied(xml: bytes, places: list[bytes]) -> bytes:
    return re.sub(_FILLED_CELL % b"|".join(places) + rb"(?s:.*?)</(?:\w{1,9}:)?c>", b"", xml)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
