import contextlib

import numpy as np
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import silent
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read, read_with_preview


def test_each_format_is_known_by_content_and_gives_back_what_was_written(sample, group):
    path, name, ids, step_seconds = sample
    preview = Preview()
    tracks = read_with_preview(path.rename(path.with_name("upload")), ReadOptions(), preview, silent)
    assert (preview.format, tracks.ids, tracks.clock.step_seconds) == (name, ids, step_seconds)
    np.testing.assert_allclose(tracks.positions, group.xy, atol=1e-9)
    assert [note for note in tracks.notes if note.kind == "warning"] == []


def test_a_damaged_file_is_read_or_refused_but_never_crashes(sample):
    path = max(sample[0].iterdir()) if sample[0].is_dir() else sample[0]
    whole, random = path.read_bytes(), np.random.default_rng(1)
    for attempt in range(8):
        data = bytearray(whole[: random.integers(len(whole))] if attempt < 2 else whole)
        for at in random.integers(len(data), size=3):
            data[at] = random.integers(256)
        path.write_bytes(data)
        with contextlib.suppress(InputError):
            read(path)


@pytest.mark.parametrize("name", ["idtracker.h5", "idtracker_csv", "trex_npz", "trex_csv", "array.mat", "dlc.csv"])
def test_the_users_frame_rate_overrides_the_files(made, name):
    tracks = read(made(name), frame_rate=10)
    assert (tracks.steps, tracks.clock.step_seconds) == (40, 0.1)


ANTS = {"session_column": "ID", "frame_rate": 29.97}
GROUPS = [
    ("formats/deeplabcut/e3v813a*.csv", {}, 2, 5700, None),
    ("formats/deeplabcut/mouse_multi.csv", {}, 2, 27, None),
    ("formats/deeplabcut/testDLC_csv_table_madlc.csv", {}, 2, 97, None),
    ("formats/deeplabcut/testDLC_h5_table_madlc.h5", {}, 2, 100, None),
    ("formats/deeplabcut/testDLC_h5_table_multi.h5", {}, 2, 100, None),
    ("formats/idtrackerai/test_trajectories.npy", {}, 100, 300, None),
    ("formats/idtrackerai/test_trajectories_idtrackerai.npy", {}, 8, 508, 1 / 28),
    ("formats/idtrackerai/trajectories.h5", {}, 8, 508, 1 / 28),
    ("formats/idtrackerai/trajectories_csv", {}, 8, 508, 1 / 28),
    ("formats/idtrackerai/trajectories_csv/trajectories.csv", {}, 8, 508, 1 / 28),
    ("formats/movebank/fishers.csv.gz", {}, 8, None, 120),
    ("formats/movebank/galapagos_albatrosses.csv", {}, 2, None, 5400),
    ("formats/sleap/predictions.analysis.h5", {}, 2, 3000, None),
    ("formats/sleap/SLEAP_three*.h5", {}, 3, 601, None),
    # Of its 81 fragments, 19 have no two usable rows.
    ("formats/trackr/01.csv", {}, 62, 2801, None),
    ("formats/trex/locusts-5", {}, 5, 2845, 1 / 30),
    ("real/ants/*.rda", ANTS, 2, 20 * 8991, 1 / 29.97),
    ("real/baboons/baboons.rda", {}, 19, 3557, 1),
    ("real/caribou/DT.csv", {}, 10, 1440, 7200),
    ("real/fish/TrajectoryXY1.mat", {}, 53, 597, None),
    ("real/fish/TrajectoryXY20.mat", {}, None, 776, None),
    ("real/goats/*.csv", {}, 16, 3600, 1),
    ("real/goats-sankey/loc_data.RData", {}, 10, None, 1),
    ("real/pigeons/hf4", {}, 9, 12_056, 0.2),
    ("real/pigeons/hf4/*.txt", {}, 9, 12_056, 0.2),
    ("real/pigeons/ff11", {}, 10, None, 0.2),
    ("real/sheep-dog/drives_data.mat", {"variable": "pos_ev_3"}, 16, 301, 0.1),
]


@pytest.mark.parametrize(
    ("pattern", "options", "size", "steps", "step_seconds"), GROUPS, ids=[row[0] for row in GROUPS]
)
def test_published_groups_open_with_their_size_and_rate(shared_data, pattern, options, size, steps, step_seconds):
    tracks = read(sorted(shared_data.glob(pattern)), **options)
    tracks.require_group()
    assert (len(tracks.ids), tracks.steps) == (size or len(tracks.ids), steps or tracks.steps)
    assert tracks.clock.step_seconds == pytest.approx(step_seconds)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("formats/deeplabcut/m3v1*.h5", "only one individual"),
        ("formats/gpx/around*.gpx", "only one individual"),
        ("formats/gpx/cerk*.gpx", "only one individual"),
        ("formats/movebank/leroy.csv", "only one individual"),
        ("formats/movebank/fishersSubset.csv.gz", "share no time"),
        ("formats/sleap/minimal*.csv", "one fix"),
        ("formats/trex/beetle.csv", "only one individual"),
        ("real/fish/*.mat", "separate trials"),
        ("real/sheep-dog/drives_data.mat", "--variable"),
    ],
)
def test_published_files_that_cannot_be_analysed_as_they_are_say_why(shared_data, pattern, cause):
    with pytest.raises(InputError, match=cause):
        read(sorted(shared_data.glob(pattern))).require_group()


def test_every_drive_of_the_sheep_is_a_session(shared_data):
    path = shared_data / "real/sheep-dog/drives_data.mat"
    trials = [read(path, variable=f"pos_ev_{trial}") for trial in range(1, 9)]
    assert [len(tracks.clock.sessions) for tracks in trials] == [2, 4, 1, 7, 5, 1, 6, 3]
    assert sum(tracks.steps for tracks in trials) == 8556


def test_the_faults_of_the_first_goat_are_reported(shared_data):
    notes = " ".join(str(note) for note in read(shared_data / "real/goats").notes if "01.csv" in str(note))
    assert all(fault in notes for fault in ("no readable time", "no readable position", "repeating"))
