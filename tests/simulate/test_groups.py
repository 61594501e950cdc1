import numpy as np
import pytest

from leaderdyn import analyze, read
from leaderdyn.evidence.scoring import score
from leaderdyn.export.tables import tracks_table
from leaderdyn.simulate.choices import MODELS
from leaderdyn.simulate.groups import simulate_group


def places(tracks):
    return tracks.positions @ [1, 1j]


def moves(tracks):
    return np.diff(places(tracks))


def targets(tracks, steps):
    """The id at which each individual's moves point most nearly."""
    here = places(tracks)[:, steps]
    errors = np.abs(np.angle((here[None] - here[:, None]) * moves(tracks)[:, None, steps].conj())).mean(axis=2)
    np.fill_diagonal(errors, np.inf)
    return errors.argmin(axis=1) + 1


def scores(group, window=30):
    return score(analyze(group.tracks, window=window, method="published", test_repeats=0), group.truth)


@pytest.mark.parametrize("model", MODELS)
def test_a_seed_decides_the_tracks(model):
    first, again, other = (simulate_group(model=model, individuals=6, events=1, seed=seed) for seed in (1, 1, 2))
    assert first.tracks.positions.shape == (6, 800, 2)
    assert first.tracks.observed.all()
    assert np.array_equal(first.tracks.positions, again.tracks.positions)
    assert not np.allclose(first.tracks.positions, other.tracks.positions)
    assert (first.truth.leader[:5] >= 0).all() if MODELS[model].has_leaders else (first.truth.leader == -1).all()


def test_the_truth_follows_the_script_and_leaves_the_rest_unscored():
    truth = simulate_group(script="1 for 50 > 2+3 for 250", individuals=4, events=2).truth
    assert truth.leader.dtype == np.int16
    assert truth.leader[:, [49, 50, 299, 300]].T.tolist() == [[0, 0, 0, 0], [1, 1, 2, 2], [1, 1, 2, 2], [0, 0, 0, 0]]
    assert np.flatnonzero(~truth.scored).tolist() == [*range(200, 300), *range(500, 600)]


@pytest.mark.parametrize("model", ["dm", "hm", "ic"])
def test_leaders_set_off_first_split_shallowly_and_stop_first(model):
    step = moves(simulate_group(model=model, events=1).tracks)
    speed = np.abs(step)
    assert speed[0, [0, 49, 99]] == pytest.approx([0.01, 0.5, 1])
    assert not speed[1:, 0].any()
    assert speed[:, 120:600].mean() == pytest.approx(1, abs=0.001)
    assert speed[4:, 120:600].std() == pytest.approx(0.01, rel=0.05)
    assert np.degrees(np.angle(step[1:4, 200:400].sum(axis=1))) == pytest.approx([0, 5, 10], abs=0.2)
    assert speed[3, [649, 699]] == pytest.approx([0.5, 0])
    assert speed[:, 640:700].sum(axis=1).argmin() == 3
    assert speed[:, 790:].max() < 0.05


@pytest.mark.parametrize("model", ["dm", "ic"])
def test_everyone_steers_at_the_leader(model):
    tracks = simulate_group(model=model, events=1).tracks
    here, step = places(tracks)[:, 408:425], moves(tracks)[:, 408:425]
    errors = np.delete(np.angle((here[2] - here) * step.conj()), 2, axis=0)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(0.01, rel=0.15)


def test_a_hierarchy_steers_and_stops_in_order_of_rank():
    tracks = simulate_group(model="hm", events=1).tracks
    assert targets(tracks, slice(400, 440))[[*range(3, 30), 0, 1]].tolist() == [*range(3, 31), 1]
    walked = np.abs(moves(tracks))[:, 600:].sum(axis=1)
    assert np.diff(np.roll(walked, -3)).min() > -0.5


def test_a_hierarchy_moves_as_the_authors_group_does(authors_tracks):
    ours = simulate_group(model="hm", events=1).tracks
    for steps, leaders in ((slice(201, 230), [1, 2, 3]), (slice(401, 440), [2]), (slice(601, 680), [3])):
        assert np.array_equal(*(np.delete(targets(tracks, steps), leaders) for tracks in (ours, authors_tracks)))
    mean_speeds = [np.abs(moves(tracks))[:, :799].mean(axis=0) for tracks in (ours, authors_tracks)]
    assert np.abs(np.subtract(*mean_speeds)).max() < 0.1


@pytest.mark.parametrize("model", ["dm", "hm"])
def test_type_1_is_about_as_hard_as_the_authors_data_set(model):
    found = scores(simulate_group(model=model, seed=9000))
    assert found["leader_f"] == pytest.approx(0.932, abs=0.05)
    assert found["membership"] == pytest.approx(0.769, abs=0.04)
    assert found["full_diagram_loss"] > 0.15


def test_a_faction_of_three_leaves_with_its_leader():
    group = simulate_group(script="1 > 2(3)+3 for 400 > 1", individuals=12, events=1)
    at_the_end = places(group.tracks)[:, 599]
    assert np.flatnonzero(np.abs(at_the_end - at_the_end[1]) < 20).tolist() == [0, 1, 3]


def test_position_error_is_added_to_the_same_movement():
    clean, noisy = (simulate_group(events=1, noise=noise).tracks.positions for noise in (0, 0.5))
    assert (noisy - clean).std() == pytest.approx(0.5, rel=0.02)


def test_lost_fixes_are_filled_as_the_reader_fills_them():
    group = simulate_group(individuals=10, events=1, missing=0.4)
    assert group.fixes.observed.mean() == pytest.approx(0.6, abs=0.02)
    assert 0.6 < group.tracks.observed.mean() < 1
    np.testing.assert_allclose(group.tracks.positions, read(tracks_table(group.fixes)).positions, atol=1e-9)
    assert [note.kind for note in group.tracks.notes] == ["filled", "warning"]


def test_walkers_keep_to_one_range_and_ignore_each_other():
    tracks = simulate_group(model="walkers", individuals=10).tracks
    step = moves(tracks)
    assert np.abs(step) == pytest.approx(1)
    assert np.abs(places(tracks)).max() < 150
    assert abs((step @ step.conj().T).real[np.triu_indices(10, 1)].mean()) / 4000 < 0.05


def test_resting_animals_drift_slowly_about_one_place():
    error = places(simulate_group(model="resting").tracks).real
    error -= error.mean(axis=1, keepdims=True)
    assert error.std() == pytest.approx(3, rel=0.1)
    assert np.mean(error[:, 1:] * error[:, :-1]) / error.var() == pytest.approx(0.98, abs=0.005)


def test_a_schedule_is_shared_but_the_headings_are_not():
    step = moves(simulate_group(model="schedule").tracks)
    walking = np.abs(step) > 0.5
    assert (walking == walking[0]).all()
    assert 0.3 < walking.mean() < 0.7
    assert np.abs(step[:, walking[0]].mean(axis=0)).mean() < 0.3


def test_a_formation_turns_as_one():
    tracks = simulate_group(model="formation").tracks
    step = moves(tracks)
    assert np.abs(step - step.mean(axis=0)).max() < 0.2
    assert np.sum(np.abs(np.diff(step.mean(axis=0))) > 0.2) > 20
