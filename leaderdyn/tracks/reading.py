"""From files, a DataFrame or an array to Tracks."""

import os
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import Progress, part, silent
from leaderdyn.core.wording import count
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.combining import BY_FILE, Part, combine
from leaderdyn.tracks.formats.detection import file_fixes
from leaderdyn.tracks.formats.file_sets import FileSet, unpack
from leaderdyn.tracks.formats.layouts import table_fixes
from leaderdyn.tracks.formats.request import NoTracksError, Request
from leaderdyn.tracks.formats.variables import content_fixes
from leaderdyn.tracks.gridding.pipeline import to_tracks
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.table import frame_table

Readable: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame | np.ndarray


def read(source: Readable, *, progress: Progress = silent, **options: Any) -> Tracks:
    """Tracks from a file, a folder, a zip, a list of those, a DataFrame or a NumPy array.

    The format is recognised by content. A file that names no individual holds one, named after the file.
    `options` are the fields of `ReadOptions`. All that was guessed, dropped or filled is in the result's
    `notes`. Bad input raises `InputError`.
    """
    return read_with_preview(source, ReadOptions.of(**options), Preview(), progress)


def read_with_preview(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Tracks:
    """As `read`, filling in `preview` on the way, so that it can be shown even after a refusal."""
    # With no name for the fixes here, each stage can free those of the stage before.
    tracks = to_tracks(
        _gather(source, options, preview, part(progress, 0, 0.7)), options, preview, part(progress, 0.7, 1)
    )
    progress(1, "Read the tracks")
    return tracks


def _gather(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Fixes:
    if isinstance(source, pd.DataFrame):
        preview.format = "DataFrame"
        return table_fixes(frame_table(source), Request("The DataFrame", None, options, preview, progress))
    if isinstance(source, np.ndarray):
        preview.format = "Array"
        return content_fixes({"array": source}, Request("The array", None, options, preview, progress))
    given: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if not given or not all(isinstance(path, str | os.PathLike) and os.fspath(path) for path in given):
        raise InputError("There is nothing to read. Give a path, a list of paths, a DataFrame or a NumPy array.")
    with TemporaryDirectory(prefix="leaderdyn-") as scratch:
        return _file_set_fixes(unpack([Path(path) for path in given], Path(scratch)), options, preview, progress)


def _file_set_fixes(files: FileSet, options: ReadOptions, preview: Preview, progress: Progress) -> Fixes:
    by_file = options.session_column == BY_FILE and (len(files.members) > 1 or options.variable is not None)
    if by_file:
        options = options.model_copy(update={"session_column": "none"})
    parts: list[Part] = []
    others: list[tuple[NoTracksError, Preview]] = []
    for index, member in enumerate(files.members):
        report = part(progress, index / len(files.members), (index + 1) / len(files.members))
        own = Preview()
        request = Request(member.path.name, files.default_id(member), options, own, report, files.sidecar(member))
        try:
            found = file_fixes(member.path, request)
        except NoTracksError as error:
            others.append((error, own))
            continue
        except InputError:
            _show(own, preview)
            raise
        if not parts:
            _show(own, preview)
        parts += [Part(fixes, member.folder) for fixes in found]
    # With more unrecognised files than recognised ones, the fault is more likely in the columns' names.
    if len(others) > len(parts):
        _show(others[0][1], preview)
        raise others[0][0]
    fixes = combine(parts, by_file, preview).noting(*files.notes)
    if others:
        text = (
            f"Skipped {count(len(others), 'file')} in which no tracks were recognised. "
            'A sheet of ages or the like goes under "About the individuals" (--attributes).'
        )
        fixes = fixes.noting(Note("warning", text, tuple(str(error) for error, _ in others[:3])))
    return fixes


def _show(own: Preview, preview: Preview) -> None:
    vars(preview).update(vars(own))
