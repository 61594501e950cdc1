"""The content of a MATLAB file up to version 7. Version 7.3 is HDF5."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from leaderdyn.tracks.formats.request import refusing_damage, require_loadable

_HEADER_BYTES, _TAG_BYTES = 128, 8
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800


def load_matlab(path: Path) -> dict[str, Any]:
    """The variables, with structs as dicts and cells as lists."""
    from scipy.io import loadmat

    with refusing_damage(path.name, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        require_loadable(path.name, path.stat().st_size)
        data = memoryview(path.read_bytes())
        order = "<" if data[126:_HEADER_BYTES] == b"IM" else ">"
        content: dict[str, Any] = {}
        size = 0
        for kind, body in _elements(data[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                declared = (
                    _TAG_BYTES + struct.unpack(order + "II", zlib.decompressobj().decompress(body, _TAG_BYTES))[1]
                )
                require_loadable(path.name, size := size + declared)
                unpacked = zlib.decompressobj().decompress(body, declared)
                [(kind, body)] = _elements(memoryview(unpacked), order)
            if checked := _checked(kind, body, order):
                content |= loadmat(io.BytesIO(b"".join([data[:_HEADER_BYTES], checked])))
        return {name: _plain(value) for name, value in content.items() if not name.startswith("__")}


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        # Up to four bytes are packed into the tag itself.
        kind, size, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        if start + size > len(data) or (start == at + 4 and size > 4):
            raise ValueError("an element is cut off")
        yield kind, data[start : start + size]
        at = start + size + (0 if kind == _COMPRESSED else -(start + size - at) % 8)


def _tagged(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return b"".join([struct.pack(order + "II", kind, len(body)), body, bytes(-len(body) % 8)])


def _checked(kind: int, body: memoryview, order: str) -> bytes:
    """A matrix whose types and sizes are as declared. SciPy trusts both, and crashes or fills memory otherwise.

    Objects, functions and sparse matrices hold no tracks. Nothing is returned for them.
    """
    if kind != _MATRIX:
        raise ValueError("not a matrix")
    elements = list(_elements(body, order))
    flags = struct.unpack(order + "II", elements[0][1])[0] if elements else 0
    array_class = flags & 0xFF
    if array_class not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
        return b""
    shape = np.frombuffer(elements[1][1], order + "i4").tolist()
    size = math.prod(shape)
    if array_class == _STRUCT:
        size *= len(elements[4][1]) // struct.unpack(order + "i", elements[3][1])[0]
    plain = {_CELL: 3, _STRUCT: 5}.get(array_class, 5 if flags & _COMPLEX_FLAG and array_class != _CHAR else 4)
    items = size if array_class in (_CELL, _STRUCT) else 0
    sound = min(shape) >= 0 and math.prod(shape) <= len(body) and len(elements) == plain + items
    if not sound or any(kind not in _PLAIN_TYPES for kind, _ in elements[:plain]):
        raise ValueError("a matrix is not as declared")
    parts = [_tagged(*element, order) for element in elements[:plain]]
    parts += [_checked(*element, order) or _tagged(_MATRIX, b"", order) for element in elements[plain:]]
    return _tagged(_MATRIX, b"".join(parts), order)


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.names:
        records = [{name: _plain(record[name]) for name in value.dtype.names} for record in value.ravel(order="F")]
        return records[0] if len(records) == 1 else records
    return [_plain(item) for item in value.ravel(order="F")] if value.dtype.hasobject else value
