from dataclasses import replace

import numpy as np
import pytest

from leaderdyn import InputError, Tracks, analyze, pool_tracks
from tests.groups import single_file


def test_trials_become_sessions_and_ids_are_matched():
    first, second = (
        Tracks.from_array(single_file([0, 2, 4]), "abc"),
        Tracks.from_array(single_file([2, 0, 4], 100), "cbd"),
    )
    pooled = pool_tracks([first, second])
    assert (pooled.ids, pooled.clock.sessions) == (tuple("abcd"), [(0, 200), (200, 300)])
    np.testing.assert_array_equal(pooled.positions[2], np.vstack([first.positions[2], second.positions[0]]))
    assert not pooled.observed[0, 200:].any()
    result = analyze(pooled, window=30, method="published")
    assert list(result.individuals["leading_share"]) == pytest.approx([1, 1 / 3, 0, 0])
    assert result.transitions.empty


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda tracks: replace(tracks, unit="px"), "px"),
        (lambda tracks: replace(tracks, ids=("x", "y")), "Trial|trial"),
        (lambda tracks: replace(tracks, clock=replace(tracks.clock, interval=2)), "step"),
    ],
)
def test_trials_that_do_not_go_together_are_refused(change, message):
    tracks = replace(Tracks.from_array(single_file([0, 2])), unit="m")
    with pytest.raises(InputError, match=message):
        pool_tracks([tracks, change(replace(tracks, positions=tracks.positions + 1))])
