"""How often the verdict is right, and how often its intervals cover the truth, with default settings.

Run: python benchmarks/verdict.py
"""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import pandas as pd

import leaderdyn

# None of these seeds was used in choosing the method's constants.
FIRST_SEED = 2000
SIZES = (5, 10, 20)
DAMAGE = ({}, {"every": 5}, {"every": 20}, {"drift": 1}, {"gaps": 0.15})
WORLDS: dict[str, tuple[int, dict[str, Any]]] = {
    "Informed individual": (60, {"model": "informed"}),
    "Flock led from behind": (60, {"model": "behind"}),
    "Grazing herd": (60, {"model": "grazing"}),
    "Led from behind by three in turn": (30, {"model": "behind", "leaders": 3}),
    "Grazing herd, three in turn": (30, {"model": "grazing", "leaders": 3}),
    "Flock of equals": (210, {"model": "equals"}),
    "Strangers on one trail": (60, {"model": "trail"}),
    "Independent walkers": (30, {"model": "walkers"}),
}
KINDS = ("steers", "goes_first", "shared", "none", "unclear")


def run(choices: dict[str, Any], number: int) -> tuple[list[str], pd.DataFrame]:
    size, damage = SIZES[number % len(SIZES)], number % len(DAMAGE)
    group = leaderdyn.simulate_group(individuals=size, seed=FIRST_SEED + number, **DAMAGE[damage], **choices)
    result = leaderdyn.analyze(group.tracks, threads=1, test_repeats=0)
    verdict, true = result.summary["verdict"], {str(one + 1) for one in group.truth.leader[0] if one >= 0}
    first = set(verdict["leaders"][:1])
    marks = [verdict["kind"], *["right"] * bool(first & true), *["wrong"] * bool(first - true)]
    marks += ["firmly wrong"] * bool(verdict["firm"] and first - true)
    return marks, result.lines.assign(size=size, damage=damage, is_true=result.lines["id"].isin(true), run=number)


def coverage(lines: pd.DataFrame) -> pd.Series:
    """The truth is the mean of the other runs that are alike, over those in the same role."""
    alike = ["world", "size", "damage", "line", "scale_steps", "is_true"]
    group, own = lines.groupby(alike)["value"], lines.groupby([*alike, "run"])["value"]
    truth = (group.transform("sum") - own.transform("sum")) / (group.transform("size") - own.transform("size"))
    is_known = lines.groupby(alike)["run"].transform("nunique") >= 4
    return truth.between(lines["low"], lines["high"])[is_known].groupby(lines["line"], sort=False).agg(["mean", "size"])


def main() -> None:
    print(f"| World | Runs | {' | '.join(KINDS)} | A true leader first | Another first | Firmly so |")
    print("|---" * 10 + "|")
    tables = []
    with ProcessPoolExecutor() as pool:
        for name, (runs, choices) in WORLDS.items():
            marks, lines = zip(*pool.map(partial(run, choices), range(runs)), strict=True)
            tally = Counter(mark for some in marks for mark in some)
            counts = (tally[mark] for mark in (*KINDS, "right", "wrong", "firmly wrong"))
            print(f"| {name} | {runs} | {' | '.join(map(str, counts))} |")
            tables.append(pd.concat(lines).assign(world=name))
    print(f"\nCoverage of the 95% intervals:\n{coverage(pd.concat(tables, ignore_index=True)).round(3)}")


if __name__ == "__main__":
    main()
