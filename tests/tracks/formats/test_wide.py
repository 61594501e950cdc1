import numpy as np
import pandas as pd
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


@pytest.mark.parametrize(
    "title", ["{name}_{axis}", "{axis}.{name}", "{name}{axis}", "{axis}{name}", "{name} {axis} (cm)"]
)
def test_the_name_may_stand_before_or_after_the_axis(group, title):
    table = group.wide_frame(title)
    tracks = read(table[[*table.columns[1::2], "time", *table.columns[2::2]]])
    assert (tracks.ids, tracks.unit) == (group.ids, "cm" if "cm" in title else None)
    np.testing.assert_array_equal(tracks.positions, group.xy)


def test_names_may_stand_in_a_row_above(read_text):
    tracks = read_text(";Ann;;Bo;\nframe;x;y;x;y\n0;1,5;2;3;4\n1;5;6;7;8\n")
    assert (tracks.ids, tracks.positions[:, 0].tolist()) == (("Ann", "Bo"), [[1.5, 2], [3, 4]])


def test_each_individual_may_have_its_own_times(read_text):
    tracks = read_text("t1,x1,y1,t2,x2,y2\n0,1,1,1,5,5\n1,2,2,2,6,6\n")
    assert tracks.observed.tolist() == [[True, True, False], [False, True, True]]


def test_rows_are_frames_when_there_is_nothing_but_positions(group):
    assert read(group.wide_frame().drop(columns="time"), frame_rate=5).clock.step_seconds == 0.2


@pytest.mark.parametrize("others", ["vx,vy,ax,ay", "head_x,head_y,tail_x,tail_y", "x_raw,y_raw,dx,dy"])
def test_other_measures_of_one_animal_are_no_individuals(read_text, others):
    assert read_text(f"t,x,y,{others}\n0,1,1,5,5,7,7\n1,2,2,6,6,8,8\n").ids == ("troop",)


def test_points_on_one_animal_are_a_question(read_text):
    with pytest.raises(InputError, match="--x-column"):
        read_text("t,head_x,head_y,tail_x,tail_y\n0,5,5,7,7\n1,6,6,8,8\n")


def test_a_column_of_ids_is_asked_about_and_can_name_the_trials(group):
    table = pd.concat([group.wide_frame().assign(ID=trial) for trial in "ab"])
    with pytest.raises(InputError, match="--session-column"):
        read(table)
    assert read(table, session_column="ID").clock.session_starts == (0, 40)
    assert read(table, x_column="Bo_x", y_column="Bo_y").ids == ("a", "b")


def test_mixed_units_are_refused(read_text):
    with pytest.raises(InputError, match="mix cm and m"):
        read_text("t,A_x (m),A_y (m),B_x (cm),B_y (cm)\n0,1,1,5,5\n1,2,2,6,6\n")


def test_velocities_beside_positions_are_no_further_individuals(group):
    table = group.wide_frame().join(group.wide_frame("{name}_v{axis}").drop(columns="time"))
    assert read(table.rename(columns=lambda title: title.replace("Di", "Max"))).ids == ("Ann", "Bo", "Cy", "Max")


def test_several_points_on_each_individual_are_a_question(group):
    table = group.wide_frame("{name}_head_{axis}").join(group.wide_frame("{name}_tail_{axis}").drop(columns="time") + 1)
    with pytest.raises(InputError, match=r'--body-part\) to "head" or "tail"'):
        read(table)
    tracks = read(table, body_part="tail")
    assert (tracks.ids, tracks.positions.tolist()) == (group.ids, (group.xy + 1).tolist())


def test_an_individual_with_half_a_pair_gets_a_warning(group):
    notes = read(group.wide_frame().drop(columns="Di_y").assign(sex="F")).notes
    assert [note.text[:19] for note in notes if note.kind == "warning"] == ['Did not use "Di_x".']
