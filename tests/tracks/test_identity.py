import numpy as np
import pandas as pd
import pytest

from leaderdyn import InputError, read
from tests.tracks.writers import IDENTITIES, NAMES, POSITIONS, TAGS, TIMES, as_csv, assert_same_group, true_group

GROUP = true_group()
FIXES = POSITIONS["degrees"](GROUP) | TIMES["ISO"](GROUP)


def staggered(group):
    """Each collar takes its fixes at a second of its own."""
    return group.assign(time=group.time + pd.to_timedelta(group.who * 7, unit="s"))


@pytest.mark.parametrize("layout", IDENTITIES)
def test_individuals_are_told_apart_by_the_column_that_does_so(read_text, layout):
    columns, ids = IDENTITIES[layout](GROUP)
    assert_same_group(read_text(as_csv(columns | FIXES)), GROUP, ids)


@pytest.mark.parametrize("layout", IDENTITIES)
@pytest.mark.parametrize("order", ["time", "who"])
def test_collars_that_never_fix_at_the_same_second_are_not_merged(layout, order):
    group = staggered(GROUP).sort_values(order, kind="stable", ignore_index=True)
    columns, ids = IDENTITIES[layout](group)
    tracks = read(pd.DataFrame(columns | POSITIONS["degrees"](group) | TIMES["ISO"](group)))
    assert sorted(tracks.ids) == sorted(set(ids))


def test_an_unfamiliar_id_column_is_named_in_a_warning(read_text):
    notes = read_text(as_csv({"Halsband": TAGS[GROUP.who]} | FIXES)).notes
    assert any(note.kind == "warning" and '"Halsband" was taken to name' in note.text for note in notes)


def test_an_animal_keeps_its_name_when_its_collar_is_replaced(read_text):
    collars = GROUP.who + 100 * (GROUP.step > 25)
    tracks = read_text(as_csv({"collar": collars, "animal": NAMES[GROUP.who]} | FIXES))
    assert_same_group(tracks, GROUP, NAMES[GROUP.who])


def test_a_column_that_changes_along_one_path_does_not_split_it(read_text):
    one = true_group(size=1)
    habitat = np.where(one.step // 5 % 2, "wood", "field")
    tracks = read_text(as_csv({"habitat": habitat} | POSITIONS["degrees"](one) | TIMES["ISO"](one)))
    assert tracks.ids == ("troop",)


def test_an_animal_that_hops_among_paths_is_said_to_be_several(read_text):
    rows = {"id": "elk", "seconds": GROUP.step * 60 + GROUP.who * 20, "x_m": GROUP.x, "y_m": GROUP.y}
    notes = read_text(as_csv(rows)).notes
    assert any(note.kind == "warning" and '"elk" hops to and fro' in note.text for note in notes)


def test_id_columns_that_disagree_are_asked_about_and_the_answer_works(read_text):
    text = as_csv({"tag": TAGS[GROUP.who], "collar": (GROUP.who + GROUP.step // 25) % 3} | FIXES)
    with pytest.raises(InputError, match=r"could each hold the id.*--id-column"):
        read_text(text)
    assert_same_group(read_text(text, id_column="tag"), GROUP, TAGS[GROUP.who])
