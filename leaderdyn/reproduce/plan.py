"""Which data sets are simulated, for the study itself and for choosing its settings."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from leaderdyn.simulate.choices import Simulation

CASCADES = tuple(product((3, 5, 10), (0.25, 0.5, 0.75)))
"""The paper's grid of neighbours (k) and chance (ρ)."""

_TUNING_SEEDS = 1_000_000


class Case(NamedTuple):
    """A column of the paper's tables."""

    dynamics: int
    model: str

    def __str__(self) -> str:
        return f"Type {self.dynamics} {self.model.upper()}"


CASES = tuple(Case(dynamics, model) for dynamics in (1, 2) for model in ("hm", "dm", "ic"))


@dataclass(frozen=True)
class Plan:
    """The size of a run."""

    data_sets: int
    """For each model and dynamics, and for each setting of the cascade."""
    tuning_sets: int
    """For each model and dynamics, on which the window and the direction network's limits are chosen."""
    angles: tuple[float, ...]
    distances: tuple[float | None, ...]
    test_repeats: int = 10
    """For each data set. The tables give means over the data sets, so more would cost time and add little."""
    individuals: int = 30
    events: int = 5

    def study(self, case: Case) -> list[Simulation]:
        """The data sets that are scored. Each has a seed of its own."""
        seeds = [10_000 * CASES.index(case) + number for number in range(self.data_sets * len(_cascades(case)))]
        return self._simulations(case, seeds)

    def tuning(self, case: Case) -> list[Simulation]:
        """Other data sets, so that no setting is chosen on data that then score it."""
        return self._simulations(case, [_TUNING_SEEDS + number for number in range(self.tuning_sets)])

    def _simulations(self, case: Case, seeds: list[int]) -> list[Simulation]:
        cascades = _cascades(case)
        shared = {**case._asdict(), "individuals": self.individuals, "events": self.events}
        # A stride of four visits the grid's diagonal first, so that a few data sets span both parameters.
        return [
            Simulation.of(**shared, **cascades[4 * number % len(cascades)], seed=seed)
            for number, seed in enumerate(seeds)
        ]


FULL = Plan(data_sets=100, tuning_sets=3, angles=(5, 10, 20, 45, 90), distances=(5, 10, 20, None))
QUICK = Plan(data_sets=2, tuning_sets=1, angles=(20, 90), distances=(10, None))


def _cascades(case: Case) -> list[dict[str, float]]:
    return [{"neighbours": k, "chance": chance} for k, chance in CASCADES] if case.model == "ic" else [{}]
