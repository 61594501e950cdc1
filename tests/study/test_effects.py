import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, ttest_ind

from leaderdyn.result.tables import MEASURES
from leaderdyn.study.effects import attribute_effects, individual_effects


def table(values):
    """From (trials, individuals) on one measure."""
    trial, who = np.indices(values.shape).reshape(2, -1).astype(str)
    return pd.DataFrame({"trial": trial, "id": who, **dict.fromkeys(MEASURES, np.nan), "in_front": values.ravel()})


def effects(values, labels, same_ids):
    return attribute_effects(table(values), pd.DataFrame({"a": np.ravel(labels)}).astype("str"), same_ids, 0)


def test_an_effect_is_the_textbook_difference_or_slope():
    rng = np.random.default_rng(0)
    age, sex = rng.uniform(1, 9, 30), np.tile(["F", "M"], 15)
    values = rng.normal(size=30) + 0.7 * (sex == "M")
    [row], theirs = effects(values[None], sex, None).itertuples(), ttest_ind(values[1::2], values[::2])
    assert (row.level, row.cases) == ("M", 30)
    assert [row.low, row.high] == pytest.approx(theirs.confidence_interval())
    assert row.p == pytest.approx(theirs.pvalue, abs=0.015)
    assert effects(values[None], age, None)["effect"][0] == pytest.approx(
        linregress(age, values).slope * age.std(ddof=1)
    )


def test_one_bold_animal_in_every_trial_is_one_case_unless_the_animals_differ():
    values, labels = np.tile([1.0, 0, 0, 0], (12, 1)), np.tile(["old", "young", "young", "young"], (12, 1))
    same, unknown, other = (effects(values, labels, choice)["p"][0] for choice in (True, None, False))
    assert same == unknown == pytest.approx(0.25, abs=0.02)
    assert other < 0.001


def test_a_treatment_that_mostly_falls_to_the_bold_is_not_credited_with_their_leading():
    rng = np.random.default_rng(0)
    values = np.array([3, 0, 0, 0]) + rng.normal(0, 0.3, (20, 4))
    fed = np.eye(4, dtype=int)[[0] * 14 + [1, 2, 3] * 2]
    assert effects(values, fed, False)["p"][0] < 0.01 < effects(values, fed, True)["p"][0]


def test_trying_more_attributes_costs():
    values = np.arange(8.0)[None]
    one = pd.DataFrame({"a": list("xxxxyyyy")})
    alone, among = (
        attribute_effects(table(values), own, None, 0)["p"][0] for own in (one, one.assign(b=list("xyxyxyxy")))
    )
    assert among == pytest.approx(2 * alone)


def test_an_individual_that_is_often_a_little_ahead_adds_up():
    found = individual_effects(table(np.random.default_rng(0).normal(size=(30, 5)) + np.eye(5)[2] * 1.2), 0)
    assert found.query("p <= 0.05")["id"].tolist() == ["2"]
