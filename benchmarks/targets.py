"""Every target for speed and memory. Run: python -m benchmarks.targets [kernel] [season] [growth] [crowd]"""

import multiprocessing
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.kernel import kernel_rows
from benchmarks.rows import Row
from benchmarks.season import STEPS, troop, write_season
from leaderdyn import Tracks, analyze, following_scores, read, simulate_group, weigh_evidence, write_tables
from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.places import home
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.uploads import Uploads

THRESHOLDS = {"min_support": 0.05, "min_co_faction": 0.2, "min_lead_follow": 0.2, "min_score": 0.6}
VERDICT_STAGES = (
    "Finding who is with whom",
    "Listing the subgroups",
    "Weighing the lines of evidence",
    "Trying other windows",
)
ROUNDS = 2


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = work(*arguments, **keywords)
    return time.perf_counter() - start, outcome


def memory(field: str = "VmHWM") -> float:
    """In GB: the most that this process has held, or with VmRSS what it holds. Linux only."""
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def warmed(work: Callable[..., dict[str, float]], *arguments: Any) -> dict[str, float]:
    group = simulate_group(individuals=6, events=1).tracks
    weigh_evidence(analyze(group, chance_draws=19, test_repeats=1))
    return work(*arguments)


def best(work: Callable[..., dict[str, float]], *arguments: Any, rounds: int = ROUNDS) -> dict[str, float]:
    """The least of each figure over some rounds, each in a new process that has loaded the compiled code."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = [pool.submit(warmed, work, *arguments).result() for _ in range(rounds)]
    return {name: min(run[name] for run in runs) for name in runs[0]}


def published(path: Path) -> dict[str, float]:
    reading, tracks = timed(read, path)
    rest, _ = timed(lambda: write_tables(analyze(tracks, window=240, method="published"), path.with_name("out")))
    peak = memory()
    return {
        "all": reading + rest,
        "memory": peak,
        "kernel": timed(following_scores, tracks, 240)[0],
        "pandas": timed(pd.read_csv, path)[0],
    }


def screened(path: Path) -> dict[str, float]:
    reading, tracks = timed(read, path)
    reports: list[tuple[float, str]] = []
    analysing, result = timed(analyze, tracks, progress=lambda _, stage: reports.append((time.perf_counter(), stage)))
    verdict = sum(end - start for (start, stage), (end, _) in pairwise(reports) if stage in VERDICT_STAGES)
    evidence, _ = timed(weigh_evidence, result)
    return {"all": reading + analysing, "analysis": analysing, "verdict": verdict, "evidence": evidence}


def thresholds(path: Path) -> dict[str, float]:
    """As a worker of the dashboard does it, storing each result."""
    with tempfile.TemporaryDirectory() as os.environ["LEADERDYN_HOME"], path.open("rb") as file:
        uploads, size = Uploads(home()), path.stat().st_size
        token = uploads.begin([(path.name, size)])
        uploads.write(token, 0, 0, file, size)
        entry = StoredAnalysis.of(DataSet.of_upload(uploads.finish(token), ReadOptions()), Settings.of(window="auto"))
        times = {"all": timed(run_entry, entry)[0]}
        for name, value in THRESHOLDS.items():
            times[name], varied = timed(entry.varied, **{name: value})
            times[name] += timed(run_entry, varied)[0]
            assert varied.result.summary["settings"][name] == value
    return times


def season_rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "season.csv")
        write_season(path)
        old, new, changes = best(published, path), best(screened, path), best(thresholds, path)
    yield Row("Published, ω = 240, CSV to tables: seconds", old["all"])
    yield Row("  over kernel + pandas.read_csv", old["all"] / (old["kernel"] + old["pandas"]), most=2)
    yield Row("  GB", old["memory"], most=1.5)
    yield Row("Screened, auto window, CSV to the main result: seconds", new["all"], most=60)
    yield Row("  over the published run", new["all"] / old["all"], most=4)
    yield Row(
        "  its verdict over the rest of the analysis", new["verdict"] / (new["analysis"] - new["verdict"]), most=0.5
    )
    yield Row("  its evidence over that main result", new["evidence"] / new["all"], most=5)
    yield Row("  the same, with the reading left out", new["evidence"] / new["analysis"])
    for name in THRESHOLDS:
        yield Row(f"Changing {name}, over a full run", changes[name] / changes["all"], most=0.1)


def grown(steps: int, method: str) -> dict[str, float]:
    tracks = Tracks.from_array(troop(steps=steps))
    Path("/proc/self/clear_refs").write_text("5")
    before = memory("VmRSS")
    seconds, result = timed(analyze, tracks, window=240, method=method)
    tables = sum(table.memory_usage(deep=True).sum() for table in result.tables.values()) / 1e9
    return {"seconds": seconds, "working": memory() - before - tables, "tracks": tracks.positions.nbytes / 1e9}


def growth_rows() -> Iterator[Row]:
    for method in ("published", "screened"):
        short, long = (best(grown, steps, method) for steps in (STEPS // 10, STEPS))
        yield Row(f"Ten times the steps, {method}: times the time", long["seconds"] / short["seconds"], most=11)
        yield Row("  GB beyond the tracks and tables, at a tenth of a season", short["working"])
        yield Row("  and at a whole season", long["working"])
        yield Row(
            "  that growth over the growth of the tracks", (long["working"] - short["working"]) / (0.9 * long["tracks"])
        )


def crowded(method: str) -> dict[str, float]:
    tracks = Tracks.from_array(troop(200, 20_000))
    moments = []

    def watch(_: float, stage: str) -> None:
        if stage == "Comparing every pair":
            moments.append(time.perf_counter())

    seconds, _ = timed(analyze, tracks, window=60, method=method, progress=watch)
    kernel = moments[-1] - moments[0]
    return {"later": (seconds - kernel) / kernel, "seconds": seconds, "memory": memory()}


def crowd_rows() -> Iterator[Row]:
    for method in ("published", "screened"):
        run = best(crowded, method, rounds=1)
        yield Row(f"200 × 20,000, ω = 60, {method}: seconds", run["seconds"])
        yield Row("  all other stages over the kernel", run["later"], most=1)
        yield Row("  GB", run["memory"], most=2)


def main() -> None:
    parts = {"kernel": kernel_rows, "season": season_rows, "growth": growth_rows, "crowd": crowd_rows}
    for name in sys.argv[1:] or parts:
        for row in parts[name]():
            print(row, flush=True)


if __name__ == "__main__":
    main()
