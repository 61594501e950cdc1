"""The content of .npy and .npz files."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from leaderdyn.tracks.formats.pickles import plain_data
from leaderdyn.tracks.formats.request import refusing_damage, require_loadable


def load_npy(path: Path) -> dict[str, Any]:
    """The array, or the items of a pickled dict."""
    with refusing_damage(path.name, "a NumPy file"), path.open("rb") as file:
        require_loadable(path.name, path.stat().st_size)
        value = _load(file, path.stat().st_size, path.name)
    return value if isinstance(value, dict) else {"array": value}


def load_npz(path: Path) -> dict[str, Any]:
    content = {}
    with refusing_damage(path.name, "a NumPy file"), zipfile.ZipFile(path) as archive:
        require_loadable(path.name, sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.infolist():
            with archive.open(entry) as file:
                content[entry.filename.removesuffix(".npy")] = _load(file, entry.file_size, path.name)
    return content


def _load(file: IO[bytes], size: int, name: str) -> Any:
    npy = np.lib.format
    shape, _, dtype = (npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        return plain_data(file.read(), name)
    if math.prod(max(length, 1) for length in shape) * max(dtype.itemsize, 1) > max(size, 10**6):
        raise ValueError("more values are declared than the file holds")
    file.seek(0)
    values = npy.read_array(file, allow_pickle=False)
    # NumPy makes broken Python strings of code points that do not exist.
    for field in [values[name] for name in dtype.names] if dtype.names else [values]:
        if field.dtype.kind == "U":
            field.tobytes().decode("utf-32-be" if field.dtype.str[0] == ">" else "utf-32-le")
    return values
