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
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.formats.file_sets import unpack
from leaderdyn.tracks.formats.gathering import file_set_fixes
from leaderdyn.tracks.formats.layouts import table_fixes
from leaderdyn.tracks.formats.objects import object_fixes
from leaderdyn.tracks.formats.request import Request
from leaderdyn.tracks.formats.variables import content_fixes
from leaderdyn.tracks.gridding.pipeline import to_tracks
from leaderdyn.tracks.limits import KEEP_LESS
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.tables.table import frame_table

Readable: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame | np.ndarray


def read(source: Readable, *, progress: Progress = silent, **options: Any) -> Tracks:
    """Read tracks. All that was guessed, dropped or filled is in their `notes`.

    Parameters
    ----------
    source
        A file, a folder, a zip or a list of those, whose format is recognised by content. Or a DataFrame, a NumPy
        array, a GeoDataFrame of points, movingpandas' trajectories, or a data set of movement's.
    progress : callable, optional
        It is called with the share done and the name of the stage, instead of a bar being shown.

    Examples
    --------
    >>> import leaderdyn, pandas
    >>> fixes = {"id": list("aaabbb"), "frame": [0, 1, 2] * 2, "x": [0, 1, 2, 1, 2, 3], "y": 0}
    >>> leaderdyn.read(pandas.DataFrame(fixes), frame_rate=25)
    <Tracks: 2 individuals, 3 steps, 2 dimensions>
    """
    return read_with_preview(source, ReadOptions.of(**options), Preview(), progress)


def read_with_preview(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Tracks:
    """As `read`, filling in `preview` on the way, so that it can be shown even after a refusal."""
    try:
        # With no name for the fixes here, each stage can free those of the stage before.
        tracks = to_tracks(
            _gather(source, options, preview, part(progress, 0, 0.7)), options, preview, part(progress, 0.7, 1)
        )
    except MemoryError:
        raise InputError(f"These tracks do not fit into the memory that can be had here. {KEEP_LESS}") from None
    progress(1, "Read the tracks")
    return tracks


def _gather(source: Readable, options: ReadOptions, preview: Preview, progress: Progress) -> Fixes:
    if (fixes := object_fixes(source, Request("", None, options, preview, progress))) is not None:
        return fixes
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
        return file_set_fixes(unpack([Path(path) for path in given], Path(scratch)), options, preview, progress)
