import datetime

import openpyxl
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read

START = datetime.datetime(2021, 3, 4, 23, 59, 59)
TIMES = [START + datetime.timedelta(seconds=step / 2) for step in range(4)]
PAIR = [["id", "t", "x", "y"], *([name, step, step, 1.5] for name in ("007", 8) for step in range(3))]


@pytest.fixture
def book(tmp_path, group):
    return lambda **sheets: group.write_workbook(tmp_path / "a.xlsx", sheets)


@pytest.mark.parametrize("apart", [False, True])
def test_date_cells_keep_their_time_across_midnight(book, apart):
    rows = [["A", time.date(), time.time() if apart else time, step, 1] for step, time in enumerate(TIMES)]
    tracks = read(book(one=[["id", "date", "time", "x", "y"], *rows]))
    assert (tracks.clock.label(0), tracks.steps, tracks.clock.step_seconds) == ("2021-03-04 23:59:59.000", 4, 0.5)


def test_a_sheet_for_each_individual_is_named_after_it(book):
    walk = [["Collar 5"], ["t", "x", "y"], [0, 1, 1], [1, 2, 2]]
    tracks = read(book(Ann=walk, About=[["name", "sex"], ["Ann", "F"]], Bo=walk))
    assert tracks.ids == ("Ann", "Bo")
    assert any('"About"' in note.text for note in tracks.notes)


def test_several_sheets_of_groups_are_a_question(book):
    path = book(raw=PAIR, cleaned=PAIR[:-1])
    with pytest.raises(InputError, match=r'--variable\) to "raw", "cleaned" or "all sheets"'):
        read(path)
    assert read(path, variable="raw").ids == ("007", "8")
    with pytest.raises(InputError, match="separate trials"):
        read(path, variable="all sheets")
    assert read(path, variable="all sheets", session_column="file").steps == 6


def test_number_cells_do_not_depend_on_the_decimal_mark(book):
    assert read(book(one=PAIR), decimal_mark="comma").positions[0, 0].tolist() == [0, 1.5]


def test_a_merged_id_holds_for_all_its_rows(book):
    merged = openpyxl.load_workbook(path := book(one=PAIR))
    merged.active.merge_cells("A2:A4")
    merged.save(path)
    assert read(path).observed.shape == (2, 3)
