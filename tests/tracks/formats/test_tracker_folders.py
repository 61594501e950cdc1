import json
import shutil

import numpy as np
import pandas as pd
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


def said(tracks):
    return " ".join(map(str, tracks.notes))


def test_the_filtered_copy_of_a_recording_is_read_once(tmp_path, group):
    group.pose_frame(group.points + 0.5).to_csv(tmp_path / "aDLC_net_el.csv")
    group.pose_frame().to_csv(tmp_path / "aDLC_net_el_filtered.csv")
    tracks = read(tmp_path)
    np.testing.assert_allclose(tracks.positions, group.xy, atol=1e-9)
    assert "aDLC_net_el.csv" in said(tracks)


def test_one_recording_in_three_formats_is_no_study(tmp_path, made, group):
    (folder := tmp_path / "trajectories").mkdir()
    for name, place in [("idtracker.h5", ".h5"), ("idtracker.npy", ".npy"), ("idtracker_csv", "_csv")]:
        shutil.move(made(name), folder / f"trajectories{place}")
    tracks = read(folder)
    assert (tracks.ids, tracks.steps) == (group.ids, 40)


def test_postures_beside_the_tracks_are_skipped(made):
    np.savez((folder := made("trex_npz")) / "video_posture_fish0.npz", outline=np.arange(100.0).reshape(50, 2))
    tracks = read(folder)
    assert len(tracks.ids) == 4
    assert "video_posture_fish0.npz" in said(tracks)


@pytest.mark.parametrize("labels", [None, ["Ann", "Bo", "Cy", "Di"]])
def test_tidy_individuals_are_named_as_in_the_tracker(tmp_path, group, labels):
    frames, who = np.tile(np.arange(40), 4), np.repeat(range(4), 40)
    table = group.long_frame().assign(frame=frames, individual=who, probability=1.0)
    table[["frame", "time", "individual", "x", "y", "probability"]].to_csv(
        tmp_path / "trajectories_tidy.csv", index=False
    )
    if labels:
        (tmp_path / "attributes_tidy.json").write_text(
            json.dumps({"identities_labels": labels, "frames_per_second": 4})
        )
    assert read(tmp_path).ids == tuple(labels or "1234")


def instance(group, who, frame, prefix=""):
    x, y = group.xy[who, frame]
    return {f"{prefix}track": group.ids[who], f"{prefix}head.x": x, f"{prefix}head.y": y}


def test_a_slot_is_not_an_animal(read_text, group):
    rows = [{"frame_idx": frame} for frame in range(40)]
    for frame, row in enumerate(rows):
        for slot in range(4):
            row |= instance(group, (slot + frame) % 4, frame, f"inst{slot}.")
    tracks = read_text(pd.DataFrame(rows).to_csv(index=False))
    np.testing.assert_allclose(tracks.positions[[tracks.ids.index(name) for name in group.ids]], group.xy)


def test_a_correction_by_hand_beats_its_prediction(read_text, group):
    rows = [
        {"frame_idx": frame, "instance.score": 0.9, **instance(group, who, frame)}
        for frame in range(40)
        for who in range(4)
    ]
    rows.append(rows[41] | {"instance.score": None})
    rows[41]["head.x"] += 2
    tracks = read_text(pd.DataFrame(rows).to_csv(index=False))
    np.testing.assert_allclose(tracks.positions, group.xy)
    assert "1 prediction" in said(tracks)


def test_two_recordings_that_are_named_alike_stay_two_trials(tmp_path, group):
    group.long_frame().to_csv(tmp_path / "a.csv", index=False)
    group.long_frame().assign(x=lambda table: -table["x"]).to_csv(tmp_path / "a_raw.csv", index=False)
    with pytest.raises(InputError, match="separate trials"):
        read(tmp_path)


def test_a_stray_nul_costs_only_its_line(read_text, group):
    lines = group.long_frame().to_csv(index=False).split("\n")
    lines[10] = lines[10][:-2] + "\0" + lines[10][-1]
    tracks = read_text("\n".join(lines))
    assert tracks.filled.sum() == 1
    assert "line 11" in said(tracks)


def test_a_file_that_ends_within_a_number_loses_that_row(read_text, group):
    tracks = read_text(group.long_frame().to_csv(index=False, float_format="%.2f")[:-5])
    assert tracks.observed.sum() == 159
    assert any("cut" in note.text for note in tracks.notes if note.kind == "warning")
