import numpy as np
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.clock import Clock
from leaderdyn.tracks.model import Note, Tracks

NAN = np.nan


def test_an_array_gets_numbered_ids_and_a_clock_of_frames():
    tracks = Tracks.from_array(np.zeros((2, 5, 3)))
    assert (tracks.ids, tracks.steps, tracks.clock.step_seconds) == (("1", "2"), 5, None)


def test_a_half_known_position_is_missing_and_the_callers_array_is_untouched():
    xy = np.array([[[0, 0], [1, np.inf], [NAN, 2], [NAN, NAN]]])
    tracks = Tracks.from_array(xy)
    assert tracks.observed.tolist() == [[True, False, False, False]]
    assert np.isnan(tracks.positions[0, 1:]).all()
    assert tracks.notes[0].text.endswith(": 2.")
    assert xy[0, 1, 0] == 1


@pytest.mark.parametrize(
    ("xy", "ids", "cause"),
    [
        (np.zeros((2, 5)), None, "shape"),
        (np.zeros((2, 0, 2)), None, "shape"),
        ([[["a", "b"]]], None, "must be numbers"),
        (np.zeros((2, 5, 2)), ["A"], "1 ids for 2"),
        (np.zeros((2, 5, 2)), ["A", "A"], "repeated"),
    ],
)
def test_an_unusable_array_is_refused(xy, ids, cause):
    with pytest.raises(InputError, match=cause):
        Tracks.from_array(xy, ids)


def test_the_longest_step_crosses_no_gap_and_no_break():
    positions = np.array([[[0, 0], [3, 4], [NAN, NAN], [50, 50], [900, 900], [900, 901]]])
    clock = Clock(np.array([0.0, 1, 2, 3, 100, 101]), 1, "seconds", (0, 4))
    assert Tracks(positions, ("A",), clock).longest_step == 5


def test_a_group_takes_two_individuals_at_one_time():
    with pytest.raises(InputError, match="only one individual"):
        Tracks.from_array(np.zeros((1, 3, 2))).require_group()
    with pytest.raises(InputError, match="share no time"):
        Tracks.from_array([[[0, 0], [NAN, NAN]], [[NAN, NAN], [0, 0]]]).require_group()
    Tracks.from_array(np.zeros((2, 1, 2))).require_group()


def test_a_note_reads_with_its_examples():
    assert str(Note("dropped", "Left out 2 rows.", ("a", "b"))) == "Left out 2 rows. For example: a; b"
