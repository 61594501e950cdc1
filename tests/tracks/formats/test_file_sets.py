import zipfile

import numpy as np
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks import limits
from leaderdyn.tracks.reading import read

WALK = "t,x,y\n0,1,2\n1,3,4\n2,5,6\n"
PAIR = "id,t,x,y\nA,0,1,1\nA,1,2,2\nB,0,3,3\nB,1,4,4\n"


@pytest.fixture
def folder(tmp_path):
    def folder(files):
        for name, text in files.items():
            path = tmp_path / "study" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return tmp_path / "study"

    return folder


def warnings(tracks):
    return " ".join(str(note) for note in tracks.notes if note.kind == "warning")


def test_a_folder_opens_in_natural_order_and_says_what_was_skipped(folder):
    tracks = read(
        folder({"10.csv": WALK, "2.csv": WALK, "Read me.txt": "Hi", "Thumbs.db": "", "sex.csv": "id,sex\n2,F\n"})
    )
    assert tracks.ids == ("2", "10")
    assert any("Read me.txt and Thumbs.db" in note.text for note in tracks.notes)
    assert "sex.csv" in warnings(tracks)


def test_a_faulty_file_of_tracks_is_not_skipped(folder):
    with pytest.raises(InputError, match=r"c\.csv"):
        read(folder({"a.csv": WALK, "b.csv": WALK, "c.csv": "t,x,y\n0,a,b\n1,c,d\n"}))


def test_folders_name_the_individuals_where_the_files_are_alike(folder):
    assert read(folder({"Ann/track.csv": WALK, "Bo/track.csv": WALK})).ids == ("Ann", "Bo")


@pytest.mark.parametrize(
    "files",
    [{"1.csv": PAIR, "2.csv": PAIR}, {f"{trial}/{name}.csv": WALK for trial in "12" for name in "AB"}],
    ids=["files", "folders"],
)
def test_trials_are_never_merged_as_simultaneous(folder, files):
    with pytest.raises(InputError, match="separate trials"):
        read(folder(files))
    tracks = read(folder(files), session_column="file")
    assert (tracks.ids, len(tracks.clock.sessions)) == (("A", "B"), 2)


def test_groups_with_no_dates_and_no_shared_id_get_a_warning(folder):
    assert "separate trials" in warnings(
        read(folder({"1.csv": PAIR, "2.csv": PAIR.replace("A", "C").replace("B", "D")}))
    )


def test_uploaded_attributes_are_found_in_a_folder_of_their_own(made, tmp_path, group):
    paths = []
    for number, path in enumerate(made("idtracker_csv").iterdir()):
        (tmp_path / str(number)).mkdir()
        paths.append(path.rename(tmp_path / str(number) / path.name))
    assert read(paths).ids == group.ids


def test_a_zip_of_arrays_is_one_individual_a_file(tmp_path, group):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, xy in zip(group.ids, group.xy, strict=True):
            with archive.open(f"{name}.npy", "w") as file:
                np.save(file, xy)
    tracks = read(tmp_path / "a.zip")
    assert (tracks.ids, tracks.positions.tolist()) == (group.ids, group.xy.tolist())


def test_a_zip_cannot_choose_where_it_is_written(tmp_path, monkeypatch):
    scratch = tmp_path / "deep" / "scratch"
    scratch.mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("../../A.csv", f"{tmp_path}/B.csv", "..\\..\\C.csv"):
            archive.writestr(name, WALK)
    assert sorted(read(tmp_path / "a.zip").ids) == ["A", "B", "C"]
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["a.zip"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 3), ("MAX_UNPACKED_BYTES", 1000)])
def test_a_zip_past_a_limit_is_refused(made, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="The limits are"):
        read(made("troop.zip"))
