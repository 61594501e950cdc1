"""Longitudes and latitudes as phones export them: as whole numbers times 10^7, or both in one cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.tables.names import is_named, key
from leaderdyn.tracks.tables.numbers import number_cells, parse_numbers, with_mark
from leaderdyn.tracks.tables.table import Column, Table

_LONGITUDE, _LATITUDE = "(lon|long|lng|longitude)", "(lat|latitude)"
_SCALE = "1?e([5-7])"
_LATITUDE_FIRST, _LONGITUDE_FIRST = f"{_LATITUDE}{_LONGITUDE}", f"{_LONGITUDE}{_LATITUDE}"
_EITHER_FIRST = "(gps|geo)?(location|position|coord(inate)?s?|point)|gps|geo"
_PAIR = r"(?:geo:|[(\[])? *({0})°? *[,; ] *({0})°? *[)\]]?"
_ANY_PAIR = _PAIR.format(r"[-+]?\d+(?:\.\d+)?")
# Under a name that says nothing of degrees, only their many decimals tell them from pixels.
_FINE_PAIR = _PAIR.format(r"[-+]?(?:1[0-7]\d|\d\d?)\.\d{4,}")


def names_encoded_degrees(header: Sequence[str]) -> bool:
    return any(is_named(title, f"{_LATITUDE}{_SCALE}|{_LATITUDE_FIRST}|{_LONGITUDE_FIRST}") for title in header)


def with_decoded_degrees(table: Table, options: ReadOptions) -> Table | None:
    """The table with a plain longitude and latitude, if it has them in one of these forms."""
    decoded = _unscaled(table, options) or _parted(table, options)
    return decoded and replace(decoded, known={**decoded.known, "z": None}, unit="degrees")


def _unscaled(table: Table, options: ReadOptions) -> Table | None:
    def degrees(power: int, column: Column) -> pa.ChunkedArray:
        [whole] = parse_numbers([column], options.decimal_mark, table.separator)
        return number_cells(whole / 10**power, options.decimal_mark)

    whole = table
    for axis, name, word in (("x", _LONGITUDE, "longitude"), ("y", _LATITUDE, "latitude")):
        fits = [
            (at, found) for at, title in enumerate(table.header) if (found := re.fullmatch(name + _SCALE, key(title)))
        ]
        if len(fits) != 1:
            return None
        index, found = fits[0]
        title = f"{word} from {table.header[index]}"
        whole = whole.with_column(title, axis, [index], partial(degrees, int(found[2])))
    return whole


def _parted(table: Table, options: ReadOptions) -> Table | None:
    def part(place: int, column: Column) -> pa.ChunkedArray:
        cells = pc.replace_substring_regex(column.cells, f"(?i)^{_ANY_PAIR}$", rf"\{place}")
        return with_mark(cells, options.decimal_mark)

    for index, title in enumerate(table.header):
        if place := _place_of_latitude(table, index):
            for axis, own in (("x", 3 - place), ("y", place)):
                name = f"{('first', 'second')[own - 1]} number of {title}"
                table = table.with_column(name, axis, [index], partial(part, own))
            return table
    return None


def _place_of_latitude(table: Table, index: int) -> int | None:
    """1 or 2. Unless the name or the numbers say otherwise it comes first, as on maps and phones."""
    title = table.header[index]
    if is_named(title, f"{_LATITUDE_FIRST}|{_LONGITUDE_FIRST}") and table.begins(index, _ANY_PAIR):
        return 1 if is_named(title, _LATITUDE_FIRST) else 2
    pairs = [found for cell in table.first_cells(index) if (found := re.fullmatch(_FINE_PAIR, cell[:200]))]
    if pairs and is_named(title, _EITHER_FIRST) and table.begins(index, _ANY_PAIR):
        return 1 if all(abs(float(pair[1])) <= 90 for pair in pairs) else 2
    return None
