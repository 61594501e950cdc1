"""Plain data from a pickle, without running anything that it names."""

import io
import pickle
import pickletools
import re
from typing import Any

import numpy as np

from leaderdyn.core.errors import InputError

_DEEPEST = 20


class _Type:
    """Stands in for a NumPy type, so that NumPy never sees a state that a file has made up."""

    def __init__(self, code: str, *_: object) -> None:
        self.code, self.byte_order = code, "="

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.byte_order = state[1]

    def values(self, data: Any) -> np.ndarray:
        if not re.fullmatch(r"[<>|=][biufSU]\d{1,4}", self.byte_order + self.code):
            raise ValueError("not a plain type")
        return np.frombuffer(data.encode("latin-1") if isinstance(data, str) else data, self.byte_order + self.code)


class _Array:
    """Stands in for a NumPy array. One of objects becomes a list, or its only item."""

    def __init__(self, *_: object) -> None:
        self.value: Any = None

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        shape, kind, fortran, data = state[-4:]
        if isinstance(data, list):
            self.value = data if shape else data[0]
        else:
            self.value = kind.values(data).reshape(shape, order="F" if fortran else "C")


class _Unpickler(pickle.Unpickler):
    source = ""

    def find_class(self, module: str, name: str) -> Any:
        match re.sub(r"^numpy\._?core\..*", "numpy", module), name:
            case "numpy", "_reconstruct" | "ndarray":
                return _Array
            case "numpy", "dtype":
                return _Type
            case "numpy", "scalar":
                return lambda kind, data: kind.values(data).item()
            case "numpy", "_frombuffer":
                return lambda data, kind, shape, order: kind.values(data).reshape(shape, order=order)
            case "_codecs", "encode":
                return lambda text, _: text.encode("latin-1")
        raise InputError(
            f'{self.source} holds a pickled Python object ("{module[:40]}.{name[:40]}"), which is not safe to load. '
            "Where it was made, save the positions alone with numpy.save, or export them as CSV."
        )


def plain_data(pickled: bytes, source: str) -> Any:
    """Numbers, text, arrays of them, lists, tuples and dicts. Any other object is refused."""
    # The unpickler takes memory for whatever length or memo index is declared. This pass checks both.
    for code, argument, _ in pickletools.genops(pickled):
        if code.name.endswith(("PUT", "FRAME")) and isinstance(argument, int) and argument > len(pickled):
            raise ValueError("a size beyond the end of the pickle")
    unpickler = _Unpickler(io.BytesIO(pickled), encoding="latin-1")
    unpickler.source = source
    return _resolved(unpickler.load(), 0, [len(pickled)])


def _resolved(value: Any, depth: int, budget: list[int]) -> Any:
    # Items that refer to each other could be visited without end.
    budget[0] -= 1
    if depth > _DEEPEST or budget[0] < 0:
        raise ValueError("nested too deeply")
    if isinstance(value, _Array):
        return _resolved(value.value, depth + 1, budget)
    if isinstance(value, dict):
        return {str(key): _resolved(item, depth + 1, budget) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_resolved(item, depth + 1, budget) for item in value)
    return value
