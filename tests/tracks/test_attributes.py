import numpy as np
import pandas as pd
import pytest

from leaderdyn import InputError, Tracks, with_attributes
from leaderdyn.export.csv_text import table_csv
from leaderdyn.tracks.attributes import split_by_trial

TRACKS = Tracks.from_array(np.zeros((3, 2, 2)), ["01", "02", "Björk"])


@pytest.fixture
def attach(tmp_path):
    def attach(text, encoding="utf-8", tracks=TRACKS):
        (tmp_path / "who.csv").write_bytes(text.encode(encoding))
        return with_attributes(tracks, tmp_path / "who.csv")

    return attach


def test_rows_are_matched_by_id_and_every_mismatch_is_noted(attach):
    tracks = attach("Sex;Name;Age\r\nF;Björk;3\r\nM;1;\r\nF;Ulme;9\r\n", "utf-16")
    assert tracks.attributes == {"Sex": ("M", "", "F"), "Age": ("", "", "3")}
    assert list(tracks.labels.values()) == ["01 (M)", "02", "Björk (F, 3)"]
    notes = " ".join(note.text for note in tracks.notes)
    for said in ('"1" as "01"', 'no track: "Ulme"', "no attributes for 02"):
        assert said in notes


def test_a_column_named_as_an_id_wins_over_ranks_that_look_like_ids(attach):
    assert attach("rank,id\n1,02\n2,01\n").attributes == {"rank": ("2", "1", "")}


def test_zeros_are_not_ignored_where_they_tell_two_apart(attach):
    tracks = Tracks.from_array(np.zeros((3, 2, 2)), ["07", "007", "a"])
    assert attach("id,sex\n7,F\na,M\n", tracks=tracks).attributes == {"sex": ("", "", "M")}


def test_a_data_frame_will_do():
    assert with_attributes(TRACKS, pd.DataFrame({"id": ["02"], "age": [4]})).attributes == {"age": ("", "4", "")}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("id,sex\nx,F\n", "No column"), ("id,sex\n01,F\n01,M\n", "two different rows"), ("id,a,a\n01,F,M\n", "its own")],
)
def test_a_table_that_cannot_be_matched_is_refused(attach, text, cause):
    with pytest.raises(InputError, match=cause):
        attach(text)


def test_attributes_are_found_among_the_sheets_of_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        pd.DataFrame({"id": ["01"], "time": [0], "x": [1], "y": [2]}).to_excel(book, sheet_name="Fixes", index=False)
        pd.DataFrame({"id": [2, 1], "age": [3, 4.5]}).to_excel(book, sheet_name="Who", index=False, startrow=2)
    assert with_attributes(TRACKS, tmp_path / "study.xlsx").attributes == {"age": ("4.5", "3", "")}


def test_an_exported_table_can_be_attached_again(attach):
    exported = table_csv(pd.DataFrame({"id": ["01", "02"], "test": ["+", "-"]})).decode()
    assert attach(exported).attributes == {"test": ("+", "-", "")}


def test_a_file_of_one_column_is_a_list(write):
    parts, _ = split_by_trial(write("id\n\nBig Bo\r\n", "trained.csv"), {"one": ("Ann", "Big Bo")})
    assert parts["one"].to_numpy().tolist() == [["Ann", "no"], ["Big Bo", "yes"]]
