import numpy as np
import pandas as pd
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


@pytest.mark.parametrize("name", ["dlc.csv", "dlc_table.h5", "sleap.h5", "sleap.csv"])
def test_a_chosen_body_part_is_followed(made, group, name):
    path = made(name)
    np.testing.assert_allclose(read(path, body_part="tail").positions, group.points[:, :, 2])
    with pytest.raises(InputError, match=r'--body-part\) to "centroid", "nose", "back" or "tail"'):
        read(path, body_part="wing")


def test_the_centroid_does_not_jump_when_parts_are_hidden(group):
    points = group.points.copy()
    points[0, 5:12, 0] = points[0, 10:20, 2] = points[1, :6, 1] = np.nan
    np.testing.assert_allclose(read(group.pose_frame(points)).positions, group.xy)


def test_a_part_that_is_hardly_seen_is_left_out_throughout(group):
    points = group.points.copy()
    points[0, 2:, 0] = np.nan
    tracks = read(group.pose_frame(points))
    np.testing.assert_allclose(tracks.positions[0], points[0, :, 1:].mean(axis=1))
    assert any("nose of Ann" in note.text for note in tracks.notes)


def test_points_that_were_not_found_are_no_positions(group):
    table = group.pose_frame()
    table.iloc[7, :3] = 0
    np.testing.assert_allclose(read(table).positions, group.xy)


def test_doubtful_points_are_kept_with_a_warning_until_the_user_decides(group):
    table = group.pose_frame()
    table.iloc[10:25, :3] = [900, 900, 0.05]
    assert any(note.kind == "warning" and "--min-confidence" in note.text for note in read(table).notes)
    np.testing.assert_allclose(read(table, min_confidence=0.5).positions, group.xy)


def test_landmarks_are_no_individual(group):
    assert read(group.pose_frame().rename(columns={"Di": "single"})).ids == group.ids[:3]


@pytest.mark.parametrize(
    ("parts", "size"),
    [("B_nose B_tail W_nose W_tail", 2), ("left_ear left_hip right_ear right_hip", 1), ("ear_l ear_r hip_l hip_r", 1)],
)
def test_prefixes_are_individuals_unless_they_are_sides(parts, size):
    names = pd.MultiIndex.from_product([["net"], parts.split(), ["x", "y"]], names=["scorer", "bodyparts", "coords"])
    assert len(read(pd.DataFrame(np.arange(40.0).reshape(5, 8) + 1, columns=names)).ids) == size


def test_trex_follows_the_head_on_request(made, group):
    np.testing.assert_allclose(read(made("trex_npz"), body_part="head").positions, group.xy + np.array([1, 0]))


def test_a_frame_that_trex_marks_as_missing_has_no_position(tmp_path):
    frames = np.arange(20.0)
    np.savez(tmp_path / "a.npz", frame=frames, missing=frames == 7, **{"X#wcentroid": frames, "Y#wcentroid": frames})
    assert np.flatnonzero(~read(tmp_path / "a.npz", max_gap=0).observed[0]).tolist() == [7]
