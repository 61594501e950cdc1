import numpy as np
import pytest

from tests.tracks import writers
from tests.tracks.writers import NAMES, POSITIONS, STATUSES, TIMES, as_csv, assert_same_group, status_column

GROUP = writers.true_group()
IDS = NAMES[GROUP.who]


def table(group, status):
    return as_csv({"id": IDS} | TIMES["ISO"](group) | POSITIONS["degrees"](group) | status)


@pytest.mark.parametrize("status", STATUSES, ids=lambda status: status[0])
def test_the_stale_position_of_a_failed_fix_is_left_out_and_counted(read_text, status):
    group = writers.with_failures(GROUP)
    tracks = read_text(table(group, status_column(group, *status)))
    assert_same_group(tracks, group, IDS)
    (note,) = [note for note in tracks.notes if f'with no fix, by "{status[0]}"' in note.text]
    assert str(group.failed.sum()) in note.text


@pytest.mark.parametrize(
    ("name", "values"),
    [("fix", [0]), ("valid", [0]), ("fix_type", [2, 3]), ("status", [0, 1]), ("fix", range(150)), ("lc", "AB3")],
)
def test_a_status_that_does_not_speak_of_failure_drops_nothing(read_text, name, values):
    assert_same_group(read_text(table(GROUP, {name: np.resize(list(values), len(GROUP))})), GROUP, IDS)
