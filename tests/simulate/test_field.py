import numpy as np
import pytest

from leaderdyn import InputError, simulate_group


def ahead_of_the_rest(model):
    xy = simulate_group(model=model, individuals=10).tracks.positions
    return ((xy[0] - xy[1:].mean(axis=0)) * np.gradient(xy.mean(axis=0), axis=0)).sum(axis=1)


def test_the_leader_walks_where_its_model_says():
    assert (ahead_of_the_rest("behind") < 0).mean() > 0.9
    assert (ahead_of_the_rest("informed") > 0).mean() > 0.7


def test_the_lead_goes_round():
    truth = simulate_group(model="grazing", individuals=5, leaders=3, events=2).truth
    assert truth.leader[4, ::400].tolist() == [0, 1, 2, 0]


@pytest.mark.parametrize("model", ["informed", "grazing", "trail"])
def test_without_winding_the_route_is_straight(model):
    def straightness(winding):
        route = simulate_group(model=model, individuals=5, winding=winding).tracks.positions[0, ::50]
        return np.linalg.norm(route[-1] - route[0]) / np.linalg.norm(np.diff(route, axis=0), axis=1).sum()

    assert straightness(0) > 0.9 > 0.6 > straightness(2)


def test_damage_leaves_the_movement_as_it_was():
    clean, coarse, drifting, gappy = (
        simulate_group(model="informed", individuals=6, **damage).fixes.positions
        for damage in ({}, {"every": 5}, {"drift": 2}, {"gaps": 0.2})
    )
    assert (coarse == clean[:, ::5]).all()
    assert (drifting - clean).std() == pytest.approx(2, rel=0.15)
    assert np.diff(drifting - clean, axis=1).std() < 0.5
    assert np.isnan(gappy).mean() == pytest.approx(0.2, abs=0.01)
    assert np.nanmax(abs(gappy - clean)) == 0


@pytest.mark.parametrize(
    ("choices", "fix"),
    [
        ({"model": "equals", "leaders": 2}, r"\(leaders\)"),
        ({"winding": 2}, r"\(winding\)"),
        ({"model": "behind", "script": "1"}, "no script"),
    ],
)
def test_a_choice_that_a_model_lacks_is_refused(choices, fix):
    with pytest.raises(InputError, match=fix):
        simulate_group(**choices)
