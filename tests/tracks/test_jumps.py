import numpy as np
import pytest

from leaderdyn.core.errors import InputError


def walks(seed=0, steps=400):
    """Three animals whose steps are about 1 long."""
    random = np.random.default_rng(seed)
    heading = np.cumsum(random.normal(0, 0.4, (3, steps)), axis=1)
    lengths = random.gamma(4, 0.25, (3, steps, 1))
    return np.cumsum(lengths * np.stack([np.cos(heading), np.sin(heading)], axis=2), axis=1)


def rows(xy, interval=1):
    return [
        (name, step * interval, *at) for name, track in zip("ABC", xy, strict=True) for step, at in enumerate(track)
    ]


@pytest.mark.parametrize(("size", "interval"), [(1, 1), (1e-3, 0.04), (300, 7200)])
@pytest.mark.parametrize("wrong", [[100], [100, 101], [100, 102], [0], [399], [20, 100, 300]], ids=str)
def test_spikes_are_kept_and_shown_until_the_offered_speed_leaves_them_out(read_rows, size, interval, wrong):
    xy = walks()
    xy[1, wrong] += 60
    tracks, _ = read_rows(rows(xy * size, interval))
    np.testing.assert_allclose(tracks.positions, xy * size)
    assert {individual for individual, _ in tracks.jumps.places} == {1}
    assert {step for _, step in tracks.jumps.places} <= {*wrong, wrong[-1] + 1}
    assert tracks.notes[-1].kind == "warning"

    mended, _ = read_rows(rows(xy * size, interval), max_speed=tracks.jumps.speed, max_gap=0)
    assert np.argwhere(~mended.observed).tolist() == [[1, step] for step in wrong]
    assert mended.jumps is None


@pytest.mark.parametrize("step", [None, "5s", "0.5s"])
def test_a_teleport_becomes_a_gap_and_both_sides_are_kept(read_rows, step):
    xy = walks()
    xy[2, 203:] += 500
    jumps = read_rows(rows(xy))[0].jumps
    assert (jumps.count, jumps.places) == (1, ((2, 203),))
    tracks, _ = read_rows(rows(xy), max_speed=jumps.speed, step=step)
    assert tracks.longest_step < 15
    assert tracks.observed[:2].all()
    assert 0 < (~tracks.observed[2]).sum() <= 3


@pytest.mark.parametrize("seed", range(8))
def test_many_wild_fixes_do_not_vouch_for_each_other(read_rows, seed):
    random, xy = np.random.default_rng(seed), walks(steps=3000)
    wild = random.random(xy.shape[:2]) < 0.02
    xy[wild] += random.normal(0, 500, (wild.sum(), 2))
    assert read_rows(rows(xy), max_speed=read_rows(rows(xy))[0].jumps.speed)[0].longest_step < 10


def test_a_gap_that_hides_a_jump_is_not_filled(read_rows):
    xy = walks()
    xy[0, 203:] += 500
    xy[0, 201:203] = np.nan
    assert np.flatnonzero(~read_rows(rows(xy))[0].observed[0]).tolist() == [201, 202]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("interval", "flight", "fliers"), [(1, 30, 1), (0.04, 3, 1), (3600, 2, 1), (3600, 1, 3)])
def test_animals_that_rest_and_then_fly_raise_no_alarm(read_rows, seed, interval, flight, fliers):
    random = np.random.default_rng(seed)
    moves = np.zeros((3, 2000, 2))
    moves[:fliers, 900 : 900 + flight] = random.uniform(150, 250, (fliers, flight, 2))
    xy = np.cumsum(moves, axis=1) + random.normal(0, 1, moves.shape)
    assert read_rows(rows(xy, interval))[0].jumps is None


@pytest.mark.parametrize("seed", range(5))
def test_steps_of_very_uneven_length_raise_no_alarm(read_rows, seed):
    random = np.random.default_rng(seed)
    moves = random.lognormal(3, 1.5, (3, 1000, 1)) * random.normal(0, 1, (3, 1000, 2))
    assert read_rows(rows(np.cumsum(moves, axis=1), 7200))[0].jumps is None


def test_a_speed_that_most_moves_exceed_is_refused(read_rows):
    with pytest.raises(InputError, match="--max-speed"):
        read_rows(rows(walks()), max_speed=0.1)
