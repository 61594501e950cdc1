"""Round numbers and round times along an axis."""

import math
from datetime import datetime, timedelta

import numpy as np

Ticks = list[tuple[float, str]]

_MOST_TIMES = 8
# Times come as milliseconds on the tracks' own clock, so no zone is applied.
_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)
# A unit of NumPy's, the steps that it is taken in, a tick's text, and what is written below it when that changes.
_TIME_STEPS = (
    ("ms", (1, 2, 5, 10, 20, 50, 100, 200, 500), "%M:%S.%f", "%Y-%b-%d %H h"),
    ("s", (1, 2, 5, 10, 15, 30), "%H:%M:%S", "%Y-%b-%d"),
    ("m", (1, 2, 5, 10, 15, 30), "%H:%M", "%Y-%b-%d"),
    ("h", (1, 2, 3, 4, 6, 12), "%H:%M", "%Y-%b-%d"),
    ("D", (1, 2, 4, 7, 14), "%d", "%Y-%b"),
    ("M", (1, 2, 3, 4, 6), "%b", "%Y"),
    ("Y", (1, 2, 5, 10, 20, 50, 100, 1000), "%Y", ""),
)


def number_ticks(low: float, high: float, most_steps: int, *, as_percent: bool = False) -> Ticks:
    least = (high - low) / most_steps * (1 - 1e-9)
    power = 10.0 ** math.floor(math.log10(least))
    factors = (1, 2, 5, 10) if as_percent else (1, 2, 2.5, 5, 10)
    step = next(factor * power for factor in factors if factor * power >= least)
    values = [at * step for at in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    texts = [f"{round(value * 100, 6):g}%" if as_percent else f"{round(value, 9):,.10g}" for value in values]
    return [(value, text.replace("-", "−")) for value, text in zip(values, texts, strict=True)]


def time_ticks(low: float, high: float) -> Ticks:
    for unit, steps, form, context in _TIME_STEPS:
        before, last = (
            int(np.datetime64(end, "ms").astype(f"M8[{unit}]").astype(np.int64))
            for end in (math.ceil(low) - 1, math.floor(high))
        )
        for step in steps:
            counts = range((before // step + 1) * step, last + 1, step)
            if len(counts) <= _MOST_TIMES:
                times = np.array(counts, dtype=np.int64).astype(f"M8[{unit}]").astype("M8[ms]").astype(np.int64)
                return _written(times.tolist(), form, context)
    return []


def _written(times: list[int], form: str, context: str) -> Ticks:
    ticks: Ticks = []
    previous = ""
    for time in times:
        moment = _EPOCH + time * _MILLISECOND
        text, below = moment.strftime(form), moment.strftime(context)
        text = text[:-3] if form.endswith("%f") else text
        ticks.append((time, text if below == previous else f"{text}\n{below}"))
        previous = below
    return ticks
