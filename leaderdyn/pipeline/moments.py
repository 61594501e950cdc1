"""A time as a user types it: as a label, an axis or the player shows it."""

import re
from datetime import UTC, datetime

import numpy as np
from dateutil import parser

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.clock import Clock

_DAY = 86_400
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_THOUSANDS = re.compile(r"\d{1,3}([, \u202f]\d{3})+(\.\d+)?")


def step_at(clock: Clock, text: str) -> int:
    """The first step at or after a time, or the number of steps."""
    try:
        time = _date(clock, text.strip().removesuffix("UTC").strip()) if clock.has_dates else _number(text)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f'"{text}" is not a time of these tracks. Write it like {clock.label(0)}.') from None
    # Labels are rounded to a thousandth.
    return int(np.argmax(np.append(clock.times >= time - min(5e-4, clock.interval / 2), True)))


def step_after(clock: Clock, text: str) -> int:
    """The end of a range that includes this time."""
    return min(step_at(clock, text) + 1, len(clock.times))


def _number(text: str) -> float:
    digits = text.strip().lower().removeprefix("frame").removesuffix("s").strip()
    return float(re.sub(r"[^\d.]", "", digits) if _THOUSANDS.fullmatch(digits) else digits)


def _date(clock: Clock, text: str) -> float:
    if found := _TIME_OF_DAY.fullmatch(text):
        return _on_its_day(clock, text, 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3] or 0))
    # Only a month's name rules out that day and month are swapped.
    if re.search(r"[A-Za-z]{3}", text) and re.search(r"\d{4}", text):
        moment = parser.parse(text, default=datetime(2000, 1, 1))
    else:
        moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _on_its_day(clock: Clock, text: str, seconds: float) -> float:
    first, last = clock.times[[0, -1]]
    times = np.arange(first // _DAY, last // _DAY + 1) * _DAY + seconds
    outside = np.maximum(np.maximum(first - times, times - last), 0)
    if (outside == 0).sum() > 1:
        raise InputError(f'"{text}" comes on several days of these tracks. Add the date, as in {clock.label(0)}.')
    return float(times[outside.argmin()])
