"""The study: choose the settings on a few data sets, then score both networks on many others."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from leaderdyn.core.progress import Progress, part
from leaderdyn.reproduce.batch import Batch
from leaderdyn.reproduce.plan import CASES, Case, Plan
from leaderdyn.reproduce.trial import Outcome, Trial
from leaderdyn.settings import Settings

NETWORKS = ("warping", "direction")
LOSSES = ["diagram_loss", "co_faction_loss", "lead_follow_loss"]


@dataclass(frozen=True, eq=False)
class Study:
    """Every scored trial with its outcome, by case and network."""

    trials: dict[tuple[Case, str], list[Trial]]
    outcomes: dict[tuple[Case, str], list[Outcome]]

    def scores(self) -> pd.DataFrame:
        """A row for each data set and network."""
        return pd.DataFrame(
            {
                **case._asdict(),
                **trial.simulation.model_dump(include={"seed"}),
                **(trial.simulation.model_dump(include={"neighbours", "chance"}) if case.model == "ic" else {}),
                "network": network,
                **outcome["scores"],
                "sequence": outcome["sequence"],
            }
            for (case, network), trials in self.trials.items()
            for trial, outcome in zip(trials, self.outcomes[case, network], strict=True)
        )


def run_study(plan: Plan, batch: Batch, progress: Progress) -> Study:
    # Shares of the work, in units of one ordinary analysis. Trying every window costs about seven.
    tuning_sets = len(CASES) * plan.tuning_sets
    choosing, tuning = 7 * tuning_sets, len(plan.angles) * len(plan.distances) * tuning_sets
    total = choosing + tuning + len(NETWORKS) * sum(len(plan.study(case)) for case in CASES)
    windows = _choose_windows(plan, batch, part(progress, 0, choosing / total))
    limits = _tune_direction(plan, windows, batch, part(progress, choosing / total, (choosing + tuning) / total))
    trials = {}
    for case in CASES:
        for network, own in zip(NETWORKS, ({}, limits[case]), strict=True):
            settings = _published(window=windows[case], network=network, test_repeats=plan.test_repeats, **own)
            trials[case, network] = [Trial(simulation, settings) for simulation in plan.study(case)]
    scoring = part(progress, (choosing + tuning) / total, 1)
    return Study(trials, _outcomes(trials, batch, "Scoring the data sets", scoring))


def best_window(outcomes: list[Outcome]) -> int:
    """The window whose Ψ is largest on average, or the shortest such."""
    curves = pd.DataFrame([dict(outcome["coordination"]) for outcome in outcomes])
    return int(curves.mean().sort_index().idxmax())


def best_rank(losses: pd.DataFrame) -> int:
    """The row with the best mean rank over the columns. The losses differ in scale, so a sum would favour one."""
    return int(losses.rank().mean(axis=1).argmin())


def _choose_windows(plan: Plan, batch: Batch, progress: Progress) -> dict[Case, int]:
    settings = _published(window="auto", test_repeats=0)
    trials = {case: [Trial(simulation, settings) for simulation in plan.tuning(case)] for case in CASES}
    outcomes = _outcomes(trials, batch, "Choosing the windows", progress)
    return {case: best_window(outcomes[case]) for case in CASES}


def _tune_direction(
    plan: Plan, windows: dict[Case, int], batch: Batch, progress: Progress
) -> dict[Case, dict[str, float | None]]:
    """The limits that do best against the truth: a favour that the warping is not given."""
    grid = [{"max_angle": angle, "max_distance": reach} for angle, reach in product(plan.angles, plan.distances)]
    trials = {
        (case, place): [
            Trial(simulation, _published(window=windows[case], network="direction", test_repeats=0, **limits))
            for simulation in plan.tuning(case)
        ]
        for case in CASES
        for place, limits in enumerate(grid)
    }
    outcomes = _outcomes(trials, batch, "Tuning the direction network", progress)
    losses = {key: pd.DataFrame(one["scores"] for one in own)[LOSSES].mean() for key, own in outcomes.items()}
    return {case: grid[best_rank(pd.DataFrame([losses[case, place] for place in range(len(grid))]))] for case in CASES}


def _outcomes(trials: dict[Any, list[Trial]], batch: Batch, stage: str, progress: Progress) -> dict[Any, list[Outcome]]:
    flat = iter(batch.outcomes([trial for own in trials.values() for trial in own], stage, progress))
    return {key: [next(flat) for _ in own] for key, own in trials.items()}


def _published(**settings: Any) -> Settings:
    return Settings.of(method="published", **settings)
