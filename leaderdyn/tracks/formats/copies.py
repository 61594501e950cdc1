"""The files in a tracker's folder that hold one recording again: in another format, or before filtering."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from leaderdyn.core.arrays import Floats
from leaderdyn.tracks.fixes import Fixes

# Endings of a file's name, with the most finished work first.
_STAGES = ("validated", "corrected", "wo_gaps", "without_gaps", "filtered", "smoothed", "", "with_gaps", "raw")
_ENDING = re.compile(rf"(?i)[_. -]({'|'.join(filter(None, _STAGES))}|tidy|csv|analysis)$")
# Those that keep every digit, and the frame rate, come first.
_FORMATS = (".h5", ".hdf5", ".npz", ".npy", ".parquet", ".csv")
_CLOSE = 0.05


def recording(folder: str, name: str) -> tuple[str, str]:
    """What the copies of one recording share. idtracker.ai puts its CSV into a folder of its own."""
    stem = PurePath(name.removesuffix(".gz")).stem
    while (shorter := _ENDING.sub("", stem)) != stem:
        stem = shorter
    if re.fullmatch("with(out)?_gaps|validated", stem):
        stem = "trajectories"
    own_folder = re.search(r"(^|/)(trajectories|with(out)?_gaps|validated)\w*_csv$", folder)
    return folder[: own_folder.start()] if own_folder else folder, stem


def preference(folder: str, name: str) -> tuple[int, int, bool]:
    """A key that sorts the best copy first."""
    path = PurePath(name.removesuffix(".gz").lower())
    whole = f"{folder.rpartition('/')[2] * folder.endswith('_csv')} {path.stem}"
    stages = [at for at, stage in enumerate(_STAGES) if stage and re.search(rf"(^|[_. -]){stage}", whole)]
    kind = _FORMATS.index(path.suffix) if path.suffix in _FORMATS else len(_FORMATS)
    return min(stages, default=_STAGES.index("")), kind, "tidy" in path.stem


def are_copies(one: Sequence[Fixes], other: Sequence[Fixes]) -> bool:
    """Whether files that are named alike also cover the same time and ground."""
    return len(one) == len(other) and all(map(_cover_the_same, one, other))


def _cover_the_same(one: Fixes, other: Fixes) -> bool:
    first, second = _quantiles(one), _quantiles(other)
    if len(one.ids) != len(other.ids) or first.shape != second.shape:
        return False
    apart, extents = np.abs(first - second).max(axis=0), np.ptp(first, axis=0)
    return bool(apart[0] <= _CLOSE * extents[0] and apart[1:].max() <= _CLOSE * extents[1:].max())


def _quantiles(fixes: Fixes) -> Floats:
    values = np.column_stack([fixes.time, fixes.coordinates])
    values = values[np.isfinite(values).all(axis=1)]
    return np.quantile(values, [0.1, 0.3, 0.5, 0.7, 0.9], axis=0) if len(values) else np.full((5, 3), np.nan)
