"""Which program's layout a table has, whatever kind of file it came in."""

import re
from collections.abc import Sequence
from dataclasses import replace

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.deeplabcut import deeplabcut_table_fixes, is_deeplabcut
from leaderdyn.tracks.formats.frames import noting_fragments
from leaderdyn.tracks.formats.idtracker import idtracker_table_fixes, is_idtracker_table
from leaderdyn.tracks.formats.request import NoTracksError, Request
from leaderdyn.tracks.formats.sleap import is_sleap, sleap_table_fixes
from leaderdyn.tracks.formats.trex import is_trex, trex_table_fixes
from leaderdyn.tracks.tables.columns import count_roles
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.table import Table
from leaderdyn.tracks.tables.wide import wide_table_fixes
from leaderdyn.tracks.tables.wide_header import Groups, wide_measures, with_names_from_above

_ROLES_OF_A_TRACK = 3
_WHOLE_ANIMAL = ("position", "pos", "centroid", "centre", "center")


def header_score(header: Sequence[str], options: ReadOptions) -> int:
    """How many roles these names could fill in any layout, which tells a header from a title or a row of data."""
    if not re.search("(?i)[a-df-z]", "".join(header)) and not options.x_column:
        return 0
    if is_deeplabcut(header) or is_sleap(header) or is_trex(header):
        return 9
    return count_roles(header, options) + (_ROLES_OF_A_TRACK if wide_measures(header) else 0)


def holds_tracks(table: Table, options: ReadOptions) -> bool:
    return header_score(with_names_from_above(table).header, options) >= _ROLES_OF_A_TRACK


def table_fixes(table: Table, request: Request) -> Fixes:
    """The fixes in a table."""
    options, preview = request.options, request.preview
    if not is_deeplabcut(table.header):
        table = with_names_from_above(table)
    header = preview.header = list(table.header)
    preview.rows = [[*row, *[""] * len(header)][: len(header)] for row in table.first_rows]
    if is_deeplabcut(header):
        return deeplabcut_table_fixes(table, request)
    if not (options.x_column or options.y_column or options.id_column):
        if is_sleap(header):
            return sleap_table_fixes(table, request)
        if is_trex(header):
            return trex_table_fixes(table, request)
        if is_idtracker_table(header, request):
            return idtracker_table_fixes(table, request)
        if measures := wide_measures(header):
            request.recognise(f"{preview.format}, wide")
            return wide_table_fixes(table, _chosen_measure(measures, request), options, preview)
    if {"x", "y", "frame", "track"} <= set(header) and {"track_fixed", "ignore", "size", "n"} & set(header):
        return _trackr_fixes(table, request)
    if {"locationlong", "locationlat", "timestamp"} <= {re.sub(r"[\W_]", "", title.lower()) for title in header}:
        request.recognise("Movebank export")
    try:
        return long_table_fixes(table, options, request.default_id, preview)
    except InputError as error:
        if holds_tracks(table, options):
            raise
        raise NoTracksError(str(error)) from None


def _chosen_measure(measures: dict[str, Groups], request: Request) -> Groups:
    named = {measure or "position": groups for measure, groups in reversed(measures.items())}
    if len(named) == 1:
        return next(iter(named.values()))
    offers = request.preview.offers["body_part"] = sorted(named)
    chosen = request.options.body_part or next((name for name in _WHOLE_ANIMAL if name in named), "")
    if chosen not in named:
        raise request.question("body_part", offers, "has several pairs of columns for each individual")
    request.preview.found["body_part"] = chosen
    return named[chosen]


def _trackr_fixes(table: Table, request: Request) -> Fixes:
    """In trackR's output, `id` only numbers the objects within a frame."""
    request.recognise("trackR")
    identity = request.options.id_column or ("track_fixed" if "track_fixed" in table.header else "track")
    fixes = long_table_fixes(table, request.options.model_copy(update={"id_column": identity}), None, request.preview)
    return noting_fragments(replace(fixes, unit=None if request.options.x_column else "px"))
