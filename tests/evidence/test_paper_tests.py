import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from leaderdyn.evidence.paper_tests import count_rejections, paper_tests, rewire
from leaderdyn.leadership.states import LeaderSeries, infer_diagram
from leaderdyn.settings import Settings


def run(codes, **settings):
    series = LeaderSeries(((0,), (1,), (2,), (3,)), np.arange(len(codes)), codes, np.zeros(len(codes), int))
    return paper_tests(series, infer_diagram(series, 0.01), Settings.of(**settings)).set_index("test")


def test_a_perfect_round_of_four_leaders_rejects():
    tests = run(np.tile(np.repeat(np.arange(4), 200), 5))
    assert tests.loc["order", "rejected"] == 1
    assert tests.loc["sequence", "rejected"] > 0.5


def test_a_series_in_no_order_does_not():
    assert run(np.random.default_rng(0).integers(0, 4, 4000))["rejected"].max() <= 0.05


def test_the_seed_fixes_the_answer():
    codes = np.repeat(np.tile([0, 1, 2, 3, 0, 1, 2], 5), 50)
    shares = [run(codes, seed=seed)["rejected"].tolist() for seed in (1, 1, 2, 3)]
    assert shares[0] == shares[1]
    assert shares[2:] != shares[:2]


def test_what_cannot_be_tested_says_why():
    alone, two = run(np.zeros(100, int)), run(np.repeat([0, 1, 0], 50))
    assert not alone["rejected"].any()
    assert alone["reason"].str.contains("never changes").all()
    assert two.loc["order"].tolist() == [0, 100, "In 100 of 100 repeats all values were equal."]
    assert count_rejections(np.ones(3), [np.array([])], 0.01) == (0, "In 1 of 1 repeats a sample was empty.")


@given(st.integers(0, 1000))
def test_batched_rejections_equal_three_tests_run_one_by_one(seed):
    rng = np.random.default_rng(seed)
    observed = rng.normal(size=9).round(1)
    nulls = [rng.normal(1.3, 1, rng.integers(6, 9)).round(1) for _ in range(6)]

    def largest_p(null):
        rank_sum = stats.mannwhitneyu(observed, null, method="asymptotic")
        return max(rank_sum.pvalue, stats.kruskal(observed, null).pvalue, stats.ks_2samp(observed, null).pvalue)

    assert count_rejections(observed, nulls, 0.05)[0] == sum(largest_p(null) < 0.05 for null in nulls)


@given(st.integers(0, 1000))
def test_rewiring_keeps_the_weights_and_makes_no_loop(seed):
    rng = np.random.default_rng(seed)
    chances = rng.random((5, 5)) * (rng.random((5, 5)) < 0.5) * (1 - np.eye(5))
    rewired = rewire(chances, rng)
    assert sorted(rewired.ravel()) == sorted(chances.ravel())
    assert not rewired.diagonal().any()
