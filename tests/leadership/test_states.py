import numpy as np
from hmmlearn.hmm import CategoricalHMM
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn.leadership.sequences import sequence_table
from leaderdyn.leadership.states import LeaderSeries, infer_diagram, state_ids, state_name

SETS = {"-": (), "a": (0,), "b": (1,), "c": (2,), "d": (0, 1)}


def series(*sessions):
    """A letter a step."""
    codes = np.array([list(SETS).index(letter) for letter in "".join(sessions)])
    session = np.repeat(np.arange(len(sessions)), [len(letters) for letters in sessions])
    return LeaderSeries(tuple(SETS.values()), np.arange(len(codes)), codes, session)


def test_diagram_worked_by_hand():
    # Of 20 steps, d has one and is too rare. What remains goes a, b, a, b, a, c.
    diagram = infer_diagram(series("aaa-aabbdbaa--bbaccc"), min_support=0.1)
    assert diagram.states == ((0,), (1,), (2,))
    assert diagram.supports.tolist() == [0.4, 0.25, 0.15]
    assert diagram.counts.tolist() == [[0, 2, 1], [2, 0, 0], [0, 0, 0]]
    assert diagram.probabilities.tolist() == [[0, 2 / 3, 1 / 3], [1, 0, 0], [0, 0, 0]]


def test_a_support_equal_to_the_threshold_is_enough():
    assert infer_diagram(series("aaab"), min_support=0.25).states == ((0,), (1,))


def test_no_change_is_counted_across_sessions():
    assert infer_diagram(series("aaab", "--", "aab"), 0).counts.tolist() == [[0, 2], [0, 0]]


def test_no_leader_gives_an_empty_diagram():
    diagram = infer_diagram(series("----"), 0)
    assert diagram.states == ()
    assert sequence_table(diagram, "abc").empty


def test_the_count_is_what_baum_welch_gives():
    rng = np.random.default_rng(0)
    letters = "".join("abcd"[rng.integers(4)] * int(rng.integers(1, 6)) for _ in range(200))
    diagram = infer_diagram(series(letters), 0)
    model = CategoricalHMM(4, init_params="", params="t", n_iter=20)
    model.startprob_, model.transmat_, model.emissionprob_ = np.full(4, 0.25), np.full((4, 4), 0.25), np.eye(4)
    model.fit([[diagram.states.index(SETS[letter])] for letter in letters])
    fitted = model.transmat_ * (1 - np.eye(4))
    np.testing.assert_allclose(diagram.probabilities, fitted / fitted.sum(axis=1, keepdims=True))


def test_sequences_worked_by_hand():
    # Seven changes: a goes to b twice and to c once, so the direct step (cost 3) loses to a, b, c (1.5 + 1).
    table = sequence_table(infer_diagram(series("abcabcac"), 0), "abc").set_index("sequence")
    assert table["count"].to_dict() == {
        "a > b > c": 2,
        "b > c > a": 2,
        "a > b": 2,
        "b > c": 2,
        "c > a": 2,
        "c > a > b": 1,
    }
    assert table.loc["a > b > c", "support"] == 4 / 7
    assert table.loc["c > a > b", "support"] == 2 / 7


def test_a_sequence_does_not_run_across_sessions():
    table = sequence_table(infer_diagram(series("ab", "bc"), 0), "abc").set_index("sequence")
    assert table["support"].to_dict() == {"a > b": 0.5, "b > c": 0.5, "a > b > c": 0}


def test_signs_inside_ids_are_escaped():
    assert state_name([0, 1, 2], ["a+b", "c>d", "e\\"]) == r"a\+b+c\>d+e\\"


@given(st.lists(st.text("ab+>\\ \n", min_size=1), min_size=1, max_size=4))
def test_a_state_name_gives_back_its_ids(ids):
    assert state_ids(state_name(range(len(ids)), ids)) == ids
