import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.reading import read


def test_files_with_no_id_column_are_named_after_themselves(write):
    tracks = read([write("t,x,y\n0,1,2\n1,3,4\n", "07.csv"), write("Y;X;T\n6;5;1\n;;2\n8;7;0\n", "Ann.txt")])
    assert tracks.ids == ("07", "Ann")
    np.testing.assert_array_equal(tracks.positions, [[[1, 2], [3, 4]], [[7, 8], [5, 6]]])
    assert [note.examples[0].split(" (")[0] for note in tracks.notes if note.kind == "dropped"] == ["Ann.txt, line 3"]


def test_an_id_in_two_files_is_one_individual(write):
    paths = [write("id,t,x,y\nA,0,1,1\nB,0,2,2\n", "1.csv"), write("id,t,x,y\nB,1,3,3\nA,1,4,4\n", "2.csv")]
    assert read(paths).positions[:, :, 0].tolist() == [[1, 4], [2, 3]]


def test_files_of_different_kinds_are_not_pooled(write):
    with pytest.raises(InputError, match=r"a.csv has .* unnamed unit, but b.csv has .* degrees"):
        read([write("t,x,y\n0,1,2\n1,3,4\n", "a.csv"), write("t,lon,lat\n0,1,2\n1,3,4\n", "b.csv")])


@pytest.mark.parametrize(
    ("times", "label"),
    [
        (pd.date_range("2021-06-01 12:00", periods=3, freq="2s", tz="Etc/GMT-2"), "2021-06-01 10:00:00 UTC"),
        (pd.date_range("2021-06-01 12:00", periods=3, freq="2s"), "2021-06-01 12:00:00"),
        (pd.to_timedelta([4, 6, 8], unit="s"), "4 s"),
    ],
)
def test_a_data_frame_keeps_its_types_and_its_index(times, label):
    table = pd.DataFrame({"id": pd.Categorical([7] * 3), "time": times, "x": [0.1, None, 1 / 3], "y": 500})
    tracks = read(table.set_index(["id", "time"]), max_gap=0)
    assert (tracks.ids, tracks.clock.label(0)) == (("7",), label)
    assert tracks.positions[0, [0, -1], 0].tolist() == [0.1, 1 / 3]


def test_every_row_that_is_left_out_is_counted_with_its_line(read_text):
    rows = ["A,0,1,1,", "A,0,1,1,", "A,1,2,2,", "A,2,8,8,", "A,2,9,9,", "A,3,4,4,", "A,4,5,5,FALSE"]
    tracks = read_text("\n".join(["id,t,x,y,visible", *rows, ",5,6,6,", "B,1,inf,1,", "A,4,5,5,true"]))
    assert tracks.positions[:, :, 0].tolist() == [[1, 2, 3, 4, 5]]
    dropped = [str(note) for note in tracks.notes if note.kind == "dropped"]
    assert [re.sub(r" For example: troop.csv,| \(.*?\)", "", note) for note in dropped] == [
        'Left out 1 row marked as false in "visible". line 8',
        "Left out 1 row with no id. line 9",
        "Left out 1 row with no readable position. line 10",
        "Left out 1 row repeating another row. line 3",
        "Left out 2 rows that put an individual in two places at one time. line 5; troop.csv, line 6",
        'Left out 1 individual with no track: "B".',
    ]


def test_a_row_of_totals_is_no_individual(read_text):
    tracks = read_text("id,frame,x,y\nA,1,1,1\nA,2,2,2\nTotal,3,3,3\n")
    assert (tracks.ids, tracks.steps) == (("A",), 2)
    assert '"Total"' in tracks.notes[-1].text


def test_a_clean_table_gets_only_the_note_on_its_columns(read_text):
    assert len(read_text("id,frame,x,y\nA,0,0,0\nA,1,1,1\nB,0,0,0\nB,1,2,2\n").notes) == 1


def test_many_planar_zeros_are_kept_with_a_warning(read_text):
    tracks = read_text("id,frame,x,y\nA,0,500,500\nA,1,0,0\nA,2,0,0\n")
    assert tracks.observed.all()
    assert tracks.notes[-1].text.startswith("Kept 2 rows at exactly 0, 0.")


def test_individuals_with_no_shared_time_are_read(read_text):
    assert read_text("id,t,x,y\nA,0,1,1\nA,1,1,1\nB,500,1,1\nB,501,1,1\n").observed.sum(axis=0).max() == 1


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,0,1,1\n2,1,2,2\n", "no individual has more than one fix"),
        ("A,0,,1\nA,1,2,\n", "no usable rows"),
        ("A,0,,\nA,1,,\n", 'column "x": it has no values'),
    ],
)
def test_rows_that_make_no_track_are_refused(read_text, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_text("id,t,x,y\n" + rows)


def test_a_source_that_is_no_file_is_refused(tmp_path):
    for source, cause in [
        (tmp_path / "a.csv", "^a.csv does not exist"),
        (tmp_path, "folder"),
        ([], "nothing"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(source)


def test_progress_only_rises_and_reaches_the_end(write):
    shares = []
    paths = [write("t,x,y\n0,1,2\n1,3,4\n", name) for name in "ab"]
    read(paths, progress=lambda share, stage: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_the_options_describe_themselves_and_load_without_numpy():
    assert all(field.title and field.description for field in ReadOptions.model_fields.values())
    code = "import sys, leaderdyn.tracks.choices; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("name", "individuals", "steps", "step_seconds"),
    [
        ("pigeons_hf4.csv", 9, 12_056, 0.2),
        ("baboons.csv.gz", 19, 3_557, 1),
        ("fish_TrajectoryXY1.csv", 53, 597, None),
        ("ants_H16T001R002.csv", 2, 8_991, 1 / 29.97),
    ],
)
def test_real_tracks_have_their_published_size_and_rate(shared_data, name, individuals, steps, step_seconds):
    tracks = read(shared_data / "real" / "tidy" / name)
    assert (len(tracks.ids), tracks.steps, tracks.clock.step_seconds) == (individuals, steps, step_seconds)
    assert not any("out of step" in note.text for note in tracks.notes)


def test_awkward_files_give_what_is_expected_of_them(shared_data):
    folder = shared_data / "awkward"
    for name, expected in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        if "error_mentions" in expected:
            with pytest.raises(InputError, match="|".join(expected["error_mentions"])):
                read(folder / name)
            continue
        tracks = read(folder / name)
        assert sorted(tracks.ids) == expected["individuals"], name
        assert (tracks.steps, tracks.clock.step_seconds) == (expected["steps"], expected["step_seconds"]), name
        assert tracks.longest_step <= float(expected["note"].split()[-2]), name
