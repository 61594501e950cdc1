from dataclasses import replace

import numpy as np
import pytest

from leaderdyn.leadership.events import find_events
from leaderdyn.leadership.factions import find_factions
from tests.groups import drawn_network, in_sessions


def events(density, window, sessions=(0,), threshold=None):
    """(build-up's start, start, end) of each event, with spans of two steps."""
    factions = replace(
        find_factions(drawn_network(2, [[]] * len(density), [2] * len(density))), density=np.array(density)
    )
    found = find_events(factions, in_sessions(np.zeros((2, 2 * len(density), 1)), sessions).clock, window, threshold)
    return np.column_stack([found.build_ups.starts, found.spans.starts, found.spans.ends]).tolist()


DENSITY = [0.2, 0.1, 0.2, 0.3, 0.9, 0.1, 0.8, 0.1, 0.1, 0.9]


def test_events_worked_by_hand():
    # The mean is 0.37. The gap of 2 steps is shorter than the window, and the gap of 4 is not.
    assert events(DENSITY, window=4) == [[2, 8, 14], [16, 18, 20]]
    assert events(DENSITY, window=5) == [[2, 8, 20]]
    assert events(DENSITY, window=4, threshold=0.85) == [[2, 8, 10], [16, 18, 20]]


def test_neither_an_event_nor_its_build_up_crosses_a_session():
    assert events(DENSITY, window=5, sessions=(0, 6, 12)) == [[6, 8, 10], [12, 12, 20]]


@pytest.mark.parametrize("density", [0.0, 0.1, 1 / 3, 1.0])
def test_a_constant_density_has_no_event(density):
    assert events([density] * 7, window=4) == []
