import numpy as np
import pytest

from leaderdyn.tracks.reading import read


def trials(starts, ids=("AB", "AB")):
    return [
        (name, start + step, 1000 * trial + step, 1, f"T{trial}")
        for trial, start in enumerate(starts)
        for name in ids[trial]
        for step in range(12)
    ]


@pytest.mark.parametrize(("column", "options"), [("Trial", {}), ("event", {}), ("pair", {"session_column": "pair"})])
def test_trials_that_each_count_from_zero_are_laid_one_after_another(read_rows, column, options):
    tracks, _ = read_rows(trials([0, 0]), f"id frame x y {column}", **options)
    assert tracks.clock.session_starts == (0, 12)
    assert (np.diff(tracks.clock.times) >= 1).all()
    np.testing.assert_array_equal(tracks.positions[:, :, 0], [[*range(12), *range(1000, 1012)]] * 2)
    assert (tracks.longest_step, tracks.jumps) == (1, None)


def test_trials_with_no_break_between_are_parted_and_keep_their_times(read_rows):
    tracks, preview = read_rows(trials([0, 12]), "id seconds x y event")
    assert (tracks.clock.session_starts, tracks.clock.times.tolist()) == ((0, 12), list(range(24)))
    assert preview.found["session_column"] == "event"
    assert read_rows(trials([0, 12]), "id seconds x y event", session_column="none")[0].clock.session_starts == (0,)


def test_the_groups_of_different_trials_never_meet(read_rows):
    tracks, _ = read_rows(trials([0, 0], ids=("AB", "CD")), "id frame x y trial")
    assert tracks.observed.sum(axis=0).tolist() == [2] * 24


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("event", lambda name, step: f"{name}{step}"),
        ("event", lambda name, step: ["rest", "walk"][step // 15 % 2]),
        ("session", lambda name, step: name),
    ],
    ids=["rows", "behaviours", "collars"],
)
def test_a_column_that_labels_something_else_is_not_used_and_that_is_said(read_rows, column, value):
    rows = [(name, step, step, 1, value(name, step)) for name in "AB" for step in range(60)]
    tracks, preview = read_rows(rows, f"id frame x y {column}")
    assert (tracks.steps, tracks.clock.session_starts) == (60, (0,))
    assert "session_column" not in preview.found
    assert any(f'"{column}" was not used' in note.text for note in tracks.notes)


def test_trials_are_matched_across_files_of_one_individual_each(write):
    rows = "".join(f"{trial},{step},{step},1\n" for trial in (1, 2) for step in range(5))
    tracks = read([write("trial,frame,x,y\n" + rows, name) for name in ("A.csv", "B.csv")])
    assert (tracks.clock.session_starts, tracks.observed.all()) == ((0, 5), True)


def test_a_period_is_cut_from_each_trial(read_rows):
    tracks, _ = read_rows(trials([0, 0]), "id frame x y trial", end=2)
    assert tracks.positions[0, :, 0].tolist() == [0, 1, 2, 1000, 1001, 1002]


def test_only_a_session_that_overlaps_another_gets_new_times(read_rows):
    tracks, _ = read_rows(trials([0, 10, 500], ids=["AB"] * 3), "id seconds x y drive", session_column="drive")
    assert tracks.clock.times[list(tracks.clock.session_starts)].tolist() == [0, 12, 500]
