from collections import Counter

import pandas as pd
import pytest

from leaderdyn.reproduce import trial
from leaderdyn.reproduce.figures import mean_matrices
from leaderdyn.reproduce.plan import CASES, FULL, Case
from leaderdyn.reproduce.published import TABLES
from leaderdyn.reproduce.study import best_rank, best_window
from leaderdyn.reproduce.tables import beside_published
from leaderdyn.reproduce.trial import Trial
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation


def test_the_full_plan_is_the_papers_and_is_tuned_on_other_seeds():
    study = [simulation for case in CASES for simulation in FULL.study(case)]
    assert len({simulation.seed for simulation in study}) == len(study) == 2200
    assert {(simulation.individuals, simulation.steps) for simulation in study} == {(30, 4000)}
    assert not {one.seed for one in study} & {one.seed for case in CASES for one in FULL.tuning(case)}
    grid = Counter((one.neighbours, one.chance) for one in FULL.study(Case(2, "ic")))
    assert grid == {(k, chance): 100 for k in (3, 5, 10) for chance in (0.25, 0.5, 0.75)}


def test_an_outcome_is_not_reused_for_other_data_settings_or_versions(monkeypatch):
    same = Trial(Simulation(), Settings(window=30))
    assert same.key == Trial(Simulation(), Settings(window=30)).key
    keys = {same.key, Trial(Simulation(seed=1), same.settings).key, Trial(same.simulation, Settings(window=40)).key}
    for version in ("__version__", "METHOD_VERSION", "SIMULATION_VERSION", "OUTCOME_VERSION"):
        monkeypatch.setattr(trial, version, "other")
        keys.add(same.key)
    assert len(keys) == 7


def test_the_window_is_the_best_on_average():
    curves = [[[10, 0.9], [20, 0.8], [30, 0.1]], [[10, 0.1], [20, 0.8], [30, 0.9]]]
    assert best_window([{"coordination": curve} for curve in curves]) == 20


def test_one_large_loss_does_not_decide_the_tuning():
    assert best_rank(pd.DataFrame([[1, 0.02, 0.02], [9, 0.01, 0.01], [10, 0.03, 0.03]])) == 1


def test_each_cell_takes_its_own_data_sets_and_the_papers_average():
    scores = pd.DataFrame(
        {**case._asdict(), "network": network, "diagram_loss": place + offset + value, "order_test": value}
        for place, case in enumerate(CASES)
        for network, offset in (("warping", 0), ("direction", 10))
        for value in (0, 0, 0.6)
    )
    losses = beside_published(TABLES["diagram_loss"], scores).set_index(["row", "case"])
    assert losses.loc[("Following network", "Type 1 DM"), ["ours", "published"]].tolist() == [1, 0.19]
    assert losses.loc[("Direction network", "Type 2 IC"), ["ours", "published"]].tolist() == [15, 0.25]
    rejected = beside_published(TABLES["order_test"], scores)
    assert rejected["ours"].to_numpy() == pytest.approx(0.2)
    assert rejected["ours_spread"].to_numpy() == pytest.approx(2 * 0.12**0.5)


def test_a_leader_that_a_data_set_lacks_counts_as_zero_in_the_mean():
    matrices = [pd.DataFrame({"1": [1, 0.5]}, ["1", "2"]), pd.DataFrame({"1": [0, 0.5], "2": [1, 1]}, ["1", "2"])]
    outcomes = [{"lead_follow": [matrix.to_json(orient="split")] * 2} for matrix in matrices]
    assert mean_matrices(outcomes, "lead_follow")[1].to_numpy().tolist() == [[0.5, 0.5], [0.5, 0.5]]
