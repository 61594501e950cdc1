"""How often the tests of studies and contexts cry wolf and find a planted truth, and what a study costs.

Run: python -m benchmarks.study
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import leaderdyn
from benchmarks.rows import Row
from leaderdyn.export.csv_text import table_csv
from leaderdyn.export.tables import tracks_table
from leaderdyn.simulate.field import drifting
from leaderdyn.study.comparison import difference_tests
from leaderdyn.study.trial_tables import Trial, make_study
from leaderdyn.tracks.clock import Clock

RUNS, SIZE, STEPS, SESSIONS, LEVEL = 200, 5, 120, 16, 0.05
# 5% and two standard errors over that many runs.
MOST = 0.081


def walks(standing: np.ndarray, rng: np.random.Generator) -> leaderdyn.Tracks:
    """For each row, a session in which they walk in single file, the highest standing first."""
    sessions = []
    for row in standing:
        path = np.exp(1j * rng.normal(0, 0.25, STEPS + 2 * SIZE).cumsum()).cumsum()
        sessions.append(path[2 * row.argsort().argsort()[:, None] + np.arange(STEPS)])
    places, steps = np.hstack(sessions), np.arange(len(standing) * STEPS)
    tracks = leaderdyn.Tracks.from_array(
        np.stack([places.real, places.imag], 2) + rng.normal(0, 0.1, (*places.shape, 2))
    )
    return replace(tracks, clock=Clock(steps + 3600.0 * (steps // STEPS), 1, "seconds", tuple(steps[::STEPS].tolist())))


def analysed(tracks: leaderdyn.Tracks, **settings: object) -> leaderdyn.Analysis:
    return leaderdyn.analyze(tracks, window=20, threads=1, test_repeats=0, **settings)


def context_p(standing: np.ndarray, contexts: np.ndarray, rng: np.random.Generator) -> float:
    periods = [(at * STEPS, (at + 1) * STEPS, str(label)) for at, label in enumerate(contexts)]
    return analysed(walks(standing, rng), by="habitat", periods=json.dumps(periods)).context_tests["p"][0]


def in_one_recording(seed: int) -> dict[str, float]:
    """Standing drifts over about three sessions, so leaders persist."""
    rng = np.random.default_rng([seed, 1])
    standing, mixed = drifting(rng, 3, SESSIONS, SIZE), rng.permutation(SESSIONS) % 2
    planted = standing + 3 * np.eye(SIZE)[mixed]
    halves = [analysed(walks(half, rng)) for half in np.split(standing, 2)]
    return {
        "null, contexts at random": context_p(standing, mixed, rng),
        "null, contexts that persist too": context_p(standing, drifting(rng, 3, SESSIONS) > 0, rng),
        "null, one context after the other": context_p(standing, np.arange(SESSIONS) // 8, rng),
        "null, Compare of two halves": difference_tests(*halves)["p"].min(),
        "null, repeatability": analysed(walks(rng.normal(size=standing.shape), rng)).repeatability["p"].min(),
        "planted, a leader for each context": context_p(planted, mixed, rng),
    }


def in_a_study(seed: int) -> dict[str, float]:
    """Twelve trials, each with five of ten animals that keep their own tendency to lead."""
    rng = np.random.default_rng([seed, 2])
    habit, sex, treatment = rng.normal(size=10), rng.permutation(10) % 2, rng.permutation(12) % 2
    found: dict[str, dict[str, Trial]] = {"kept": {}, "changed": {}, "context": {}, "anonymous": {}}
    for at in range(12):
        who = rng.choice(10, SIZE, replace=False)
        tracks = walks((habit[who] + 0.5 * rng.normal(size=SIZE))[None], rng)
        trial = Trial.of(analysed(replace(tracks, ids=tuple(map(str, who)))))
        values = {"kept": sex[who], "changed": rng.permutation(SIZE) % 2, "context": [treatment[at]] * SIZE}
        for name, own in values.items():
            found[name][str(at)] = replace(trial, attributes=pd.DataFrame({"a": own}).astype("str"))
        names = {"id": rng.permutation(SIZE).astype(str)}
        found["anonymous"][str(at)] = replace(found["changed"][str(at)], measures=trial.measures.assign(**names))
    kept, changed, context, anonymous = (make_study(trials, True).tables for trials in found.values())
    return {
        "null, an attribute that each animal keeps": kept["attribute_effects"]["p"].min(),
        "null, an attribute that changes between trials": changed["attribute_effects"]["p"].min(),
        "null, a treatment of whole trials": context["context_tests"]["p"].min(),
        "null, one individual over the trials": anonymous["individual_effects"]["p"].min(),
        "planted, repeatability over the trials": kept["repeatability"]["p"].min(),
    }


def rates(run: Callable[[int], dict[str, float]]) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        found = pd.DataFrame(pool.map(run, range(RUNS)))
    for name, p in found.items():
        target = {"most": MOST} if name.startswith("null") else {"least": 0.9}
        yield Row(f"{name} (tested in {p.notna().sum()})", (p <= LEVEL).mean(), **target)


def command(*arguments: object) -> tuple[float, float, int]:
    """Its seconds by the clock and of processor time, and the most memory that its processes hold together."""
    before, start, peak = psutil.Process().cpu_times(), time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "leaderdyn", "analyze", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children())))
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit("The command failed.")
    return time.perf_counter() - start, psutil.Process().cpu_times().children_user - before.children_user, peak


def cost() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, flags = Path(scratch, "trials"), ["--window", 30, "--no-report", "--out", Path(scratch, "out")]
        folder.mkdir()
        for seed in range(200):
            fixes = leaderdyn.simulate_group(model="hm", individuals=8, events=1, seed=seed).fixes
            (folder / f"{seed}.csv").write_bytes(table_csv(tracks_table(fixes)))
        leaderdyn.analyze(leaderdyn.read(folder / "0.csv"))
        start = time.perf_counter()
        for path in folder.iterdir():
            leaderdyn.write_tables(leaderdyn.analyze(leaderdyn.read(path), window=30), Path(scratch, "one"))
        each = time.perf_counter() - start
        (*_, one), (clock, processor, whole) = command(folder / "0.csv", *flags), command(folder, "--each", *flags)
    yield Row("200 trials of 8 x 800: the command over reading, analysing and writing each", clock / each, most=1.3)
    yield Row("The same: cores in use", processor / clock, least=1.5)
    yield Row("The same: memory of all its processes, over the command on one trial", whole / one, most=2)


if __name__ == "__main__":
    for rows in (cost(), rates(in_one_recording), rates(in_a_study)):
        print(*rows, sep="\n", flush=True)
