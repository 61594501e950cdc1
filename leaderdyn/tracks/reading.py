"""From files or a DataFrame to Tracks."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from leaderdyn.errors import InputError
from leaderdyn.progress import Progress, part, silent
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes, pool
from leaderdyn.tracks.formats.decoding import examine
from leaderdyn.tracks.formats.delimited import delimited_table
from leaderdyn.tracks.gridding.pipeline import to_tracks
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.columns import count_roles
from leaderdyn.tracks.tables.long_table import long_table_fixes
from leaderdyn.tracks.tables.table import frame_table

Readable: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame


def read(source: Readable, *, progress: Progress = silent, **options: Any) -> Tracks:
    """Tracks from a table with one row for each fix: an id, a time, and x, y[, z] or longitude, latitude.

    `source` is a delimited text file (also gzipped), a list of them, or a DataFrame. A file with no id
    column holds one individual, named after the file. `options` are the fields of `ReadOptions`.
    All that was guessed, dropped or filled is in the result's `notes`. Bad input raises `InputError`.
    """
    return read_with_preview(source, ReadOptions.of(**options), Preview(), progress)


def read_with_preview(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Tracks:
    """As `read`, filling in `preview` on the way, so that it can be shown even after a refusal."""
    fixes = _gather(source, options, preview, part(progress, 0, 0.7))
    tracks = to_tracks(fixes, options, preview, part(progress, 0.7, 1))
    progress(1, "Read the tracks")
    return tracks


def _gather(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Fixes:
    if isinstance(source, pd.DataFrame):
        return long_table_fixes(frame_table(source), options, None, preview)
    given: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise InputError("There is nothing to read. Give a path, a list of paths or a DataFrame.")
    return pool(
        [
            _file_fixes(Path(path), options, preview, part(progress, index / len(given), (index + 1) / len(given)))
            for index, path in enumerate(given)
        ]
    )


def _file_fixes(path: Path, options: ReadOptions, preview: Preview, progress: Progress) -> Fixes:
    file = examine(path, options.encoding, progress)
    table = delimited_table(file, partial(count_roles, options=options), progress)
    return long_table_fixes(table, options, Path(path.name.removesuffix(".gz")).stem, preview)
