import pytest

from leaderdyn.core.errors import InputError

ROWS = "\nA,0,10,20\nA,2,11,21\nB,0,12,22\nB,2,13,23\n"


@pytest.mark.parametrize(
    ("header", "unit", "step_seconds"),
    [
        ("ID,TIME,X,Y", None, 2),
        ("Animal ID,Time (ms),X (cm),Y (cm)", "cm", 0.002),
        ("fish_id,frame_idx,pos_x_px,pos_y_px", "px", None),
        ("trackId,timeMin,xPos,yPos", None, 120),
        ("name,t [s],Easting,Northing", None, 2),
        ("individual.local.identifier,seconds,location.long,location.lat", "m", 2),
    ],
)
def test_headers_give_roles_and_units(read_text, header, unit, step_seconds):
    tracks = read_text(header + ROWS)
    assert (tracks.ids, tracks.unit, tracks.clock.step_seconds) == (("A", "B"), unit, step_seconds)


def test_the_animal_is_preferred_to_its_tag_and_the_choice_is_reported(read_text):
    tracks = read_text("tag_id,y,x,t,animal\n1,5,6,0,A\n2,7,8,1,A\n")
    assert tracks.positions.tolist() == [[[6, 5], [8, 7]]]
    assert tracks.notes[0].text == 'Took "animal" as id, "t" as time, "x" as x and "y" as y.'


def test_columns_of_any_name_can_be_chosen(read_text):
    tracks = read_text("Title\nwer,wann,a,b" + ROWS, id_column="Wer", time_column="wann", x_column="b", y_column="a")
    assert tracks.positions[0].tolist() == [[20, 10], [21, 11]]


def test_z_is_used_unless_it_is_empty_or_declined(read_text):
    text = "id,t,x,y,z\nA,0,1,2,3\nA,1,4,5,6\n"
    assert read_text(text).positions.tolist() == [[[1, 2, 3], [4, 5, 6]]]
    assert read_text(text, z_column="none").positions.shape[2] == 2
    assert read_text("id,t,x,y,z\nA,0,1,2,\nA,1,4,5,\n").positions.shape[2] == 2


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("id,when,x,y", {}, 'no time column.*"when".*--time-column'),
        ("treatment,time,x,y", {}, "no id column.*--id-column"),
        ("id,time,a,b", {}, "no x or longitude column.*--x-column"),
        ("id,time,lon,b", {}, "no y or latitude column.*--y-column"),
        ("id,time,x,X", {}, '"x" and "X" could each'),
        ("id,time,x (m),y (cm)", {}, "mix cm and m"),
        ("id,time,x,y", {"id_column": "bird"}, 'no column "bird"'),
        ("id,time,x,y", {"x_column": "x", "y_column": "x"}, "two roles"),
        ("id,time,lon,lat", {"x_column": "lat", "y_column": "lon"}, "wrong way round"),
        ("x,time,id,y", {}, 'column "x".*"A", are not numbers'),
    ],
)
def test_a_missing_or_doubtful_column_is_refused(read_text, header, options, cause):
    with pytest.raises(InputError, match=cause):
        read_text(header + ROWS, **options)


def test_what_was_taken_is_shown_for_each_option(read_rows):
    rows = [(name, "13/04/2021", f"09:0{minute}", 10 + minute / 1e3, 50) for name in "AB" for minute in range(3)]
    _, preview = read_rows(rows, "Animal Date Time Lon Lat", individuals=["B"])
    columns = {
        "id_column": "Animal",
        "date_column": "Date",
        "time_column": "Time",
        "x_column": "Lon",
        "y_column": "Lat",
    }
    assert preview.found == columns | {"day_first": "yes", "coordinates": "degrees", "unit": "m", "step": "1min"}
    assert preview.offers["individuals"] == ["A", "B"]


@pytest.mark.parametrize(
    ("columns", "cells", "kept"),
    [
        ("visible", ["FALSE"], False),
        ("manually-marked-outlier", ["true"], False),
        ("algorithm-marked-outlier", ["TRUE"], False),
        ("import.marked.outlier", ["true"], False),
        ("algorithm-marked-outlier manually-marked-valid", ["true", "true"], True),
        ("manually-marked-outlier", ["false"], True),
    ],
)
def test_movebank_outliers_are_left_out_unless_marked_valid(read_rows, columns, cells, kept):
    rows = [("A", time, time, 1, *(cells if time == 3 else [""] * len(cells))) for time in range(4)]
    assert read_rows(rows, f"id seconds x y {columns}")[0].steps == 3 + kept


def test_other_sensors_are_left_out_only_for_individuals_with_gps(read_rows):
    sensors = {"A": ["gps", "gps", "argos-doppler-shift"], "B": ["radio-transmitter"] * 3}
    rows = [(name, time, time, 1, sensor) for name in sensors for time, sensor in enumerate(sensors[name])]
    assert read_rows(rows, "id seconds x y sensor-type")[0].observed.sum(axis=1).tolist() == [2, 3]


def test_movebank_times_are_utc_and_its_event_id_is_no_session(read_rows):
    rows = [(second, f"2021-03-14 09:30:0{second}.000", 10, 50, "A") for second in range(5)]
    tracks, _ = read_rows(rows, "event-id timestamp location-long location-lat individual-local-identifier")
    assert (tracks.clock.label(0), tracks.clock.session_starts) == ("2021-03-14 09:30:00 UTC", (0,))


def test_a_row_that_is_left_out_is_shown_as_it_was_written(read_text):
    tracks = read_text("id,t,x,y\nA,0,1,1\nA,1,inf,\nA,2,3,3\nA,soon,900,4\n")
    assert [note.examples for note in tracks.notes if note.kind == "dropped"] == [
        ("troop.csv, line 5 (A, soon, 900, 4)",),
        ("troop.csv, line 3 (A, 1, inf, empty)",),
        ("troop.csv, line 5 (A, soon, 900, 4)",),
    ]


def test_an_accent_is_the_same_in_both_encodings_but_a_change_of_case_is_only_pointed_out(read_rows):
    names = ["Zo\u00e9", "Zoe\u0301", "Ann", "Ann", "ann", "ann"]
    tracks, _ = read_rows((name, step, step, 1) for step, name in enumerate(names))
    assert tracks.ids == ("Zo\u00e9", "Ann", "ann")
    assert ('"Ann" and "ann"',) in [note.examples for note in tracks.notes if note.kind == "warning"]
