import numpy as np
import pandas as pd
import pytest

from leaderdyn import InputError, read
from leaderdyn.simulate.groups import simulate_group
from tests.tracks.writers import NAMES, true_group

GROUP = true_group(size=4, steps=120, every=1)


def read_group(group=GROUP, **changed):
    columns = {"id": NAMES[group.who], "frame": group.step, "x_px": group.x, "y_px": group.y}
    return read(pd.DataFrame(columns | changed))


def warnings(tracks, words=""):
    return [note for note in tracks.notes if note.kind == "warning" and words in note.text]


def test_a_sound_group_gets_no_warning():
    assert warnings(read_group()) == []


def test_far_more_ids_than_animals_are_called_fragments():
    tracks = read_group(id=GROUP.who + 4 * (GROUP.step // 20))
    assert warnings(tracks, "24 tracks, but never more than 4 at once, so they are probably fragments")


def test_fragments_that_never_meet_are_refused_by_that_name():
    one = true_group(size=1, steps=300)
    with pytest.raises(InputError, match="fragments"):
        read_group(one, id=one.step // 10)


@pytest.mark.parametrize("offset", [0, 2.5])
def test_one_animal_under_two_ids_is_called_a_twin(offset):
    twin = GROUP[GROUP.who == 1].assign(who=4, x=lambda own: own.x + offset)
    assert warnings(read_group(pd.concat([GROUP, twin])), 'Twin tracks: "Bo" and "Eli" make')


@pytest.mark.parametrize(("jitter", "words"), [(0, "Nobody ever moves"), (0.3, "The group never moves")])
def test_a_group_that_never_moves_is_said_to(jitter, words):
    x, y = np.random.default_rng(0).normal(200 + 40 * GROUP.who, jitter, (2, len(GROUP)))
    assert warnings(read_group(x_px=x, y_px=y), words)


def test_one_that_never_moves_is_named():
    tracks = read_group(x_px=GROUP.x.mask(GROUP.who == 2, 50), y_px=GROUP.y.mask(GROUP.who == 2, 50))
    assert warnings(tracks, '"Cleo" never moves')


def test_a_swap_is_named_with_the_step_at_which_to_watch_it():
    who = GROUP.who.mask(GROUP.step >= 70, GROUP.who.replace({0: 2, 2: 0}))
    (note,) = warnings(read_group(id=NAMES[who], frame=GROUP.step + 1000), "1 likely swap")
    assert note.steps == (70,)
    assert note.examples[0].startswith('"Ada" and "Cleo"')


@pytest.mark.parametrize(("model", "noise"), [("dm", 0), ("grazing", 0), ("trail", 1), ("resting", 1)])
def test_a_simulated_group_gets_no_warning(model, noise):
    positions = simulate_group(model=model, individuals=6, noise=noise).fixes.positions[:, :1500]
    who, step = np.indices(positions.shape[:2]).reshape(2, -1)
    x, y = positions.reshape(-1, 2).T
    assert warnings(read(pd.DataFrame({"id": who, "frame": step, "x_px": x, "y_px": y}))) == []
