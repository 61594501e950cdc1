"""How often the screened and the published method are right, with default settings.

Run: python benchmarks/accuracy.py [FOLDER]. FOLDER holds the third-party data; without it, only simulations are run.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat

import leaderdyn
from leaderdyn.evidence.headings import ONLY_IN_FRONT
from leaderdyn.evidence.run_order import run_order_test
from leaderdyn.leadership.states import Diagram
from leaderdyn.simulate.truth import Truth
from leaderdyn.study.attributes import permutation_test

METHODS = ("screened", "published")
# None of these seeds was used in choosing the method's constants.
SEEDS = range(1000, 1020)
NULL_SETS = 200
LEVEL = 0.05
SCORES = ("leader_f", "membership", "full_diagram_loss", "co_faction_loss", "cluster_f1")

Row = tuple[str, Callable[[], list[str]]]


def analyse(tracks: leaderdyn.Tracks, method: str, **settings: Any) -> leaderdyn.Analysis:
    return leaderdyn.analyze(tracks, method=method, threads=1, **{"test_repeats": 0, **settings})


def simulated(seeds: int, method: str, **choices: Any) -> Iterator[tuple[leaderdyn.Analysis, Truth]]:
    for seed in SEEDS[:seeds]:
        group = leaderdyn.simulate_group(seed=seed, **choices)
        yield analyse(group.tracks, method), group.truth


def led(model: str) -> list[str]:
    shares = [
        [one.summary["share_with_leader"] for one, _ in simulated(20, m, model=model, individuals=16)] for m in METHODS
    ]
    return [f"{np.mean(values):.1%}" for values in shares]


def flagged() -> list[str]:
    checks = [[one.leader_checks for one, _ in simulated(20, m, model="formation", individuals=16)] for m in METHODS]
    return [f"{sum((table['verdict'] == ONLY_IN_FRONT).any() for table in tables)} of 20" for tables in checks]


def medians(scores: list[dict[str, float]]) -> str:
    return " / ".join(f"{value:.3f}" for value in pd.DataFrame(scores)[list(SCORES)].median())


def recovered(seeds: int, **choices: Any) -> list[str]:
    return [medians([leaderdyn.score(*pair) for pair in simulated(seeds, method, **choices)]) for method in METHODS]


def order_power(model: str, dynamics: int) -> list[str]:
    groups = (leaderdyn.simulate_group(model=model, dynamics=dynamics, seed=seed) for seed in SEEDS[:10])
    values = [analyse(group.tracks, "screened", test_repeats=1).summary["order_p"] or 1 for group in groups]
    return [f"{sum(p <= LEVEL for p in values)} of 10", ""]


def rejections(p_values: list[float]) -> str:
    return f"{np.mean(np.array(p_values) <= LEVEL):.1%}"


def order_level() -> list[str]:
    rng = np.random.default_rng(SEEDS[0])
    states = tuple((state,) for state in range(5))
    walks = (rng.integers(1, 5, 40).cumsum() % 5 for _ in range(NULL_SETS))
    return [
        rejections([run_order_test(Diagram(states, np.ones(5), walk), seed) or 1 for seed, walk in enumerate(walks)]),
        "",
    ]


def attribute_level(labels: list[str]) -> list[str]:
    rng = np.random.default_rng(SEEDS[0])
    tests = [permutation_test(pd.Series(labels), rng.exponential(size=16) ** 2, rng) for _ in range(NULL_SETS)]
    return [rejections([test[1] for test in tests if test]), ""]


def chance_level() -> list[str]:
    smallest = []
    for seed in range(SEEDS[0], SEEDS[0] + NULL_SETS):
        tracks = leaderdyn.simulate_group(
            model=("walkers", "schedule")[seed % 2], individuals=8, events=2, seed=seed
        ).tracks
        evidence = leaderdyn.weigh_evidence(analyse(tracks, "screened", chance_draws=19), threads=1)
        smallest.append([table["p"].to_numpy().min(initial=1) for table in (evidence.leading, evidence.links)])
    return [" / ".join(map(rejections, np.transpose(smallest))), ""]


def led_in(xy: np.ndarray) -> list[str]:
    return [f"{analyse(leaderdyn.Tracks.from_array(xy), m).summary['share_with_leader']:.1%}" for m in METHODS]


def authors(folder: Path) -> list[str]:
    file = loadmat(folder / "reference/TrajectoryXY1.mat")
    tracks = leaderdyn.Tracks.from_array(np.stack(file["TrajectoryXY"][0], axis=-1))
    known = file["knownMasterMat"].astype(int)
    truth = Truth(np.where(known > 0, known - 1, np.arange(30)[:, None]).astype(np.int16), np.arange(4000) % 800 < 700)
    results = [analyse(tracks, method) for method in METHODS]
    return [f"{medians([leaderdyn.score(one, truth)])}; {len(one.states)} states" for one in results]


def leading_shares(xy: np.ndarray, method: str) -> np.ndarray:
    return analyse(leaderdyn.Tracks.from_array(xy), method).individuals["leading_share"].to_numpy()


def fish(folder: Path) -> list[str]:
    files = [loadmat(path) for path in sorted(folder.glob("real/fish/*.mat"))]
    cells = []
    for method in METHODS:
        trained_time = all_time = tops = 0
        for file in files:
            xy, trained = np.stack(file["TrajectoryXY"][0], axis=-1), file["InformedFishVec"].ravel() > 0
            steps = leading_shares(xy, method) * xy.shape[1]
            trained_time, all_time = trained_time + steps[trained].sum(), all_time + steps.sum()
            tops += bool(steps.any() and trained[steps.argmax()])
        cells.append(f"{trained_time / all_time:.0%}; {tops} of {len(files)}")
    return cells


def ants(pairs: np.ndarray) -> list[str]:
    shares = [np.array([leading_shares(pair, method) for pair in pairs]) for method in METHODS]
    return [f"{(one[:, 0] > 0.5).sum()} of {len(one)}; {(one[:, 1] > 0).sum()}" for one in shares]


def mixed_ants(pairs: np.ndarray) -> list[str]:
    rng = np.random.default_rng(SEEDS[0])
    mixes = [leaderdyn.Tracks.from_array(pairs[rng.permutation(20)[:16], rng.integers(0, 2, 16)]) for _ in range(8)]
    shares = [[analyse(mix, method).summary["share_with_leader"] for mix in mixes] for method in METHODS]
    return [f"{np.mean(values):.1%} (worst {max(values):.1%})" for values in shares]


def pigeons(folder: Path) -> list[str]:
    tracks = leaderdyn.read(folder / "real/tidy/pigeons_hf4.csv")
    found = [leaderdyn.weigh_evidence(analyse(tracks, method, chance_draws=19), threads=1) for method in METHODS]
    return [
        f"{tracks.ids[one.leading['share'].idxmax()]}; {tracks.ids[one.cross_checks['delay_steps'].idxmax()]}"
        for one in found
    ]


def simulated_rows() -> Iterator[Row]:
    yield f"False positives at {LEVEL}: any leading share / any link", chance_level
    yield f"False positives at {LEVEL}: order of spells", order_level
    yield f"False positives at {LEVEL}: a category", partial(attribute_level, list("FM") * 8)
    yield f"False positives at {LEVEL}: a number", partial(attribute_level, list(map(str, range(16))))
    for model in ("walkers", "resting", "schedule"):
        yield f"Time with a leader: {model}", partial(led, model)
    yield "Formations flagged as only in front", flagged
    for model in ("hm", "dm", "ic"):
        for dynamics in (1, 2):
            yield f"{model}, Type {dynamics}", partial(recovered, 10, model=model, dynamics=dynamics)
            yield f"Order found: {model}, Type {dynamics}", partial(order_power, model, dynamics)
        yield f"{model}, one event", partial(recovered, 5, model=model, events=1)
        yield f"{model}, factions of 3, 8 and 19", partial(recovered, 5, model=model, script="1 > 2(3)+3+4(8) > 3 > 4")
        yield f"{model}, 10% of fixes lost", partial(recovered, 3, model=model, missing=0.1)
        for noise in (0.1, 0.3, 1):
            yield f"{model}, the same with error {noise}", partial(recovered, 3, model=model, missing=0.1, noise=noise)


def real_rows(folder: Path) -> Iterator[Row]:
    runs = leaderdyn.read(folder / "real/ants/temnothorax5min.rda", session_column="ID")
    pairs = np.array([runs.positions[:, start:end] for start, end in runs.clock.sessions])
    baboons = leaderdyn.read(folder / "real/tidy/baboons.csv.gz").positions
    yield "Time with a leader: sleeping baboons", partial(led_in, baboons[:, 60:1500])
    yield "Time with a leader: the leading ants of 16 runs", partial(led_in, pairs[:16, 0])
    yield "Time with a leader: 8 other mixes of 16 runs", partial(mixed_ants, pairs)
    yield "The authors' data set", partial(authors, folder)
    yield "Trained fish: share of leading time; top leader", partial(fish, folder)
    yield "Ant pairs: the leader leads most of the time; the follower ever does", partial(ants, pairs)
    yield "Top pigeon: by warping; by heading delay", partial(pigeons, folder)


def main() -> None:
    print(f"Scores are medians of {' / '.join(SCORES)}.\n\n| Measure | Screened | Published |\n|---|---|---|")
    rows = [*(real_rows(Path(sys.argv[1])) if sys.argv[1:] else []), *simulated_rows()]
    with ProcessPoolExecutor() as pool:
        for title, future in [(title, pool.submit(work)) for title, work in rows]:
            print(f"| {title} | {' | '.join(future.result())} |", flush=True)


if __name__ == "__main__":
    main()
