"""Time reading large files beside a plain pandas.read_csv. Run: python benchmarks/reading.py [movebank|plain]"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from leaderdyn import read

Result = TypeVar("Result")
INDIVIDUALS = 25
ROUNDS = 2


def movebank_rows(individual: int, steps: int, random: np.random.Generator) -> pa.Table:
    """One collar at 1 Hz for 12 hours a day, with failed fixes and hidden outliers."""
    seconds = np.arange(steps) // 43_200 * 86_400 + np.arange(steps) % 43_200
    times = np.datetime64("2012-08-01T03:00:00", "ms") + seconds * np.timedelta64(1, "s")
    longitude, latitude = (np.cumsum(random.normal(0, 4e-6, (steps, 2)), axis=0) + np.array([36.92, 0.35])).round(7).T
    failed, hidden = random.random(steps) < 0.01, random.random(steps) < 0.001
    return pa.table(
        {
            "event-id": 10**9 + individual * steps + np.arange(steps),
            "visible": ~hidden,
            "timestamp": times,
            "location-long": pa.array(longitude, mask=failed),
            "location-lat": pa.array(latitude, mask=failed),
            "manually-marked-outlier": pa.array(hidden, mask=~hidden),
            "sensor-type": pa.repeat("gps", steps),
            "individual-taxon-canonical-name": pa.repeat("Papio anubis", steps),
            "tag-local-identifier": pa.repeat(str(2400 + individual), steps),
            "individual-local-identifier": pa.repeat(f"baboon {individual}", steps),
            "study-name": pa.repeat("A simulated troop", steps),
        }
    )


def plain_rows(part: int, steps: int, random: np.random.Generator) -> pa.Table:
    """A stretch of video at 25 frames a second, in order of time."""
    frames = np.repeat(part * steps // INDIVIDUALS + np.arange(steps // INDIVIDUALS), INDIVIDUALS)
    individual = np.arange(len(frames)) % INDIVIDUALS
    angle = frames / 200 + individual
    x, y = (np.array([np.cos(angle), np.sin(angle)]) * 400 + 500 + random.normal(0, 0.3, (2, len(frames)))).round(3)
    return pa.table({"id": individual, "time": frames / 25, "x": x, "y": y})


FILES = {"movebank": (movebank_rows, 7_000_000), "plain": (plain_rows, 18_500_000)}


def write(kind: str, path: Path) -> None:
    make, rows = FILES[kind]
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for part in range(INDIVIDUALS):
            options = pyarrow.csv.WriteOptions(include_header=part == 0)
            pyarrow.csv.write_csv(make(part, rows // INDIVIDUALS, random), file, options)


def measure(reader: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """Processor seconds, and the peak memory of the whole process in GB."""
    start = time.process_time()
    reader(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - start, peak / 1e9


def plain_pandas(path: Path) -> pd.DataFrame:
    return pd.read_csv(path)


def in_new_process(work: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    for kind in sys.argv[1:] or FILES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"{kind}.csv"
            in_new_process(write, kind, path)
            rounds = [[in_new_process(measure, reader, path) for reader in (plain_pandas, read)] for _ in range(ROUNDS)]
            (theirs, their_peak), (ours, our_peak) = np.min(rounds, axis=0)
            print(
                f"{kind}: {FILES[kind][1]:,} rows, {path.stat().st_size / 1e6:,.0f} MB. "
                f"pandas.read_csv {theirs:.1f} s, {their_peak:.2f} GB. leaderdyn.read {ours:.1f} s, {our_peak:.2f} GB. "
                f"Ratio {ours / theirs:.2f}."
            )


if __name__ == "__main__":
    main()
