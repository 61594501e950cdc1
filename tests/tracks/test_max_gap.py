import numpy as np
import pandas as pd
import pytest

from leaderdyn import InputError, read


@pytest.fixture
def gappy(tmp_path):
    """Fixes every 2, with 5 of them missing in a row."""

    def write(column):
        rows = [(name, 2 * step, step, 0) for name in "ab" for step in range(40) if name == "a" or not 9 < step < 15]
        pd.DataFrame(rows, columns=["id", column, "x", "y"]).to_csv(tmp_path / "gappy.csv", index=False)
        return tmp_path / "gappy.csv"

    return write


@pytest.mark.parametrize(
    ("max_gap", "left"), [("10s", 0), ("9.9 s", 5), ("1min", 0), ("0s", 5), ("5", 0), (4, 5), (5.0, 0)]
)
def test_the_longest_gap_is_steps_or_a_duration(gappy, max_gap, left):
    assert np.sum(~read(gappy("seconds"), max_gap=max_gap).observed) == left


@pytest.mark.parametrize(("max_gap", "fix"), [("10s", "frame_rate"), ("soon", "such as 30s"), (-1, "steps from 0")])
def test_a_gap_that_means_nothing_is_refused(gappy, max_gap, fix):
    with pytest.raises(InputError, match=fix):
        read(gappy("frame"), max_gap=max_gap)
