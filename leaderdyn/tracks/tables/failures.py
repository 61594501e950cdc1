"""Rows whose status says that there was no fix. Their position is an earlier one, or a filler."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.tracks.tables.marks import FALSE, TRUE, coded
from leaderdyn.tracks.tables.names import key, ranks
from leaderdyn.tracks.tables.table import Column

_NO_FIX = (
    r".*\b(no|not|lost|bad)[ _-]?(gps|fix(ed)?|sats?|satellites?|signal|position|location|data|valid|enough.*)\b.*"
    r"|(gps|fix)?[ _-]?(fail(ed|ure)?|invalid|error|0d|time[d ]*out"
    r"|unsuccessful|unresolved|stale|void|last[ _-]?known)\b.*"
)
# In most loggers' own codes: no fix, NMEA's void, and the Argos class that has no position.
_CODES = ("none|0|0\\.0|v|false|no", "z", "v")
_EOBS_CODES = "[bcd]"
_MOST_CODES = 30


def failed_rows(
    statuses: Sequence[Column], individual: NDArray[np.int32], time: Floats, xy: Floats
) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """The rows that each column rules out, with the reason."""
    for column in statuses:
        names, codes = coded(column)
        values = Column(column.source, column.name, pa.chunked_array([names], pa.string()))
        failed = values.matches(_NO_FIX)
        # A column with one value throughout was never filled in.
        if len(names) > 1:
            failed = failed | _by_code(values, _is_counter(values, len(codes)))
        # A plain "status" may also say in words that the animal rests.
        unclear = values.matches(".+" if ranks(column.name).get("status") == 0 else r"-?\d+|[a-z]")
        if 1 < len(names) <= _MOST_CODES and not failed.any() and unclear.any():
            failed = unclear & _always_repeat(codes, individual, time, xy)
        if failed.any():
            yield failed[codes], f'with no fix, by "{column.name}"'


def _is_counter(values: Column, rows: int) -> bool:
    return len(values.cells) > min(_MOST_CODES, max(rows / 2, 3))


def _by_code(values: Column, is_counter: bool) -> NDArray[np.bool_]:
    roles = ranks(values.name)
    if "failure" in roles:
        return values.matches(TRUE + "|y")
    if "success" in roles:
        return values.matches(FALSE + "|n") | (values.matches("v") & values.matches("a").any())
    if key(values.name) == "eobsstatus":
        return values.matches(_EOBS_CODES)
    return values.matches(_CODES[roles["status"]]) & (not is_counter)


def _always_repeat(
    codes: NDArray[np.int32], individual: NDArray[np.int32], time: Floats, xy: Floats
) -> NDArray[np.bool_]:
    """For each code, whether its rows hold the position before, which the other rows seldom do."""
    order = np.lexsort((time, individual))
    repeats = np.r_[False, (xy[order[1:], :2] == xy[order[:-1], :2]).all(axis=1)]
    rows, repeated = np.bincount(codes), np.bincount(codes[order], repeats)
    stale = (repeated >= 0.9 * rows) & (rows >= 3)
    return stale & (repeated[~stale].sum() < 0.1 * rows[~stale].sum())
