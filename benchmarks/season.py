"""A made-up field season of the size of the paper's baboon study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

INDIVIDUALS, STEPS = 16, 419_095
DAY_STEPS = 43_200
_BOUT = 1_800


def troop(individuals: int = INDIVIDUALS, steps: int = STEPS, seed: int = 0) -> NDArray[np.float64]:
    """Metres, once a second. Bouts of travel, each behind one of four leaders, alternate with rests."""
    random = np.random.default_rng(seed)
    bouts, times = steps // _BOUT + 2, np.arange(steps)
    speed = gaussian_filter1d(np.repeat(random.random(bouts) < 0.5, _BOUT)[:steps] * 0.5, 30)
    heading = random.normal(0, 0.04, steps).cumsum()
    path = (speed * [np.cos(heading), np.sin(heading)]).cumsum(axis=1)
    delays = random.uniform(15, 120, (bouts, individuals))
    delays[np.arange(bouts), random.integers(min(4, individuals), size=bouts)] = 0
    knots = (np.arange(bouts)[:, None] * _BOUT + [150, _BOUT - 150]).ravel()
    xy = np.empty((individuals, steps, 2))
    for who in range(individuals):
        when = times - np.interp(times, knots, np.repeat(delays[:, who], 2))
        for axis in range(2):
            straying = gaussian_filter1d(random.normal(0, 40, steps), 100)
            xy[who, :, axis] = np.interp(when, times, path[axis]) + straying + random.normal(0, 0.2, steps)
    return xy


def herds(count: int, steps: int) -> NDArray[np.float64]:
    """Troops of ten on a square grid, 1.5 km apart, so that any number of them are equally dense."""
    side = int(np.ceil(np.sqrt(count)))
    return np.concatenate([troop(10, steps, herd) + 1500 * np.array(divmod(herd, side)) for herd in range(count)])


def write_season(path: Path, individuals: int = INDIVIDUALS, steps: int = STEPS) -> None:
    """As collars would: twelve hours a day, with 1% of the fixes lost singly, and a few long gaps."""
    random, xy, step = np.random.default_rng(1), troop(individuals, steps), np.arange(steps)
    times = pd.Timestamp("2024-08-01 06:00") + pd.to_timedelta(step % DAY_STEPS + step // DAY_STEPS * 86_400, "s")
    kept = random.random((individuals, steps)) > 0.01
    for who, start in zip(range(individuals), random.integers(steps, size=individuals), strict=True):
        kept[who, start : start + steps // 100] = False
    who, step = np.nonzero(kept)
    x, y = xy[who, step].round(2).T
    table = pa.table({"id": who + 2401, "time": times.as_unit("s")[step], "x": x, "y": y})
    pyarrow.csv.write_csv(table, path)
