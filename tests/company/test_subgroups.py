import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import InputError, Tracks, analyze, read
from leaderdyn.company.radii import Radii, choose_radii
from leaderdyn.company.subgroups import find_subgroups, subgroup_tables
from tests.groups import in_sessions, single_file


def tables(tracks, together, apart):
    labels = find_subgroups(tracks, Radii(1, together, apart))
    return subgroup_tables(labels, tracks, np.ones(tracks.steps, dtype=bool))


def by_step(stays):
    groups = stays.groupby(["subgroup", "start_step", "end_step"])["id"].agg(frozenset)
    return {(step, members) for (_, start, end), members in groups.items() for step in range(start, end)}


def naive_subgroups(tracks, together, apart):
    distances = np.linalg.norm(tracks.positions[:, None] - tracks.positions, axis=3)
    for first, end in tracks.clock.sessions:
        for step in range(first, end):
            graph = nx.empty_graph(np.flatnonzero(tracks.observed[:, step]))
            for a, b in nx.complement(graph).edges:
                for steps in (range(step, end), range(step, first - 1, -1)):
                    for at in steps:
                        if not distances[a, b, at] <= apart:
                            break
                        if distances[a, b, at] <= together:
                            graph.add_edge(a, b)
            for members in nx.connected_components(graph) if len(graph) > 1 else ():
                yield step, frozenset(tracks.ids[one] for one in members)


@given(st.integers(0, 1000), st.integers(2, 7), st.floats(0.5, 3), st.floats(1, 3))
def test_subgroups_are_those_of_the_definition(seed, size, together, ratio):
    rng = np.random.default_rng(seed)
    xy = rng.normal(size=(size, 30, 2)).cumsum(axis=1)
    xy[rng.random((size, 30)) < 0.1] = np.nan
    tracks = in_sessions(xy, [0, 18])
    found = tables(tracks, together, together * ratio)["subgroups"]
    assert by_step(found) == set(naive_subgroups(tracks, together, together * ratio))


def test_splits_merges_and_shuffles_are_told_apart_and_a_lost_fix_is_none():
    x = np.array([[0, 0, 0, 0, 0], [0, 0, 9, 0, np.nan], [0, 9, 0, 0, 0], [0, 9, 9, 0, 0]])
    splits = tables(Tracks.from_array(np.stack([x, 0 * x], axis=2), list("abcd")), 1, 2)["splits"]
    assert splits.to_numpy().tolist() == [
        [0, "split", "a+b+c+d", "a+b|c+d"],
        [1, "shuffle", "a+b|c+d", "a+c|b+d"],
        [2, "merge", "a+c|b+d", "a+b+c+d"],
    ]


def test_the_radii_follow_the_unit_and_keep_two_herds_apart():
    xy = np.concatenate([single_file([0, 2, 4], 600), single_file([0, 2, 4], 600, seed=1) + 900])
    radii, larger = (choose_radii(Tracks.from_array(xy * scale)) for scale in (1, 1000))
    assert (larger.together, larger.apart) == pytest.approx((1000 * radii.together, 1000 * radii.apart))
    result = analyze(Tracks.from_array(xy))
    assert result.subgroups["subgroup"].tolist() == [1, 1, 1, 2, 2, 2]
    assert sorted(result.summary["verdict"]["leaders"]) == ["1", "4"]


def test_an_outer_radius_inside_the_inner_one_is_refused():
    with pytest.raises(InputError, match="Make it at least as large"):
        analyze(Tracks.from_array(single_file([0, 2])), together=5, apart=4)


@pytest.mark.parametrize(("name", "together", "apart"), [("goats", 10, 20), ("caribou", 50, 50)])
def test_subgroups_match_cocomo_and_spatsoc(shared_data, name, together, apart):
    tracks = read(shared_data / f"peers/{name}_input.csv.gz", max_gap=0)
    theirs = pd.read_csv(shared_data / f"peers/{name}_subgroups.csv.gz", dtype={"id": str}).dropna()
    found = tables(tracks, together, apart)
    groups = theirs.groupby(["step", "subgroup"])["id"].agg(frozenset)
    assert by_step(found["subgroups"]) == {(step, members) for (step, _), members in groups.items()}
    if name == "goats":
        assert found["splits"]["kind"].value_counts().to_dict() == {"split": 26, "merge": 28, "shuffle": 1}
        assert found["splits"]["step"].tolist() == pd.read_csv(shared_data / "peers/goats_events.csv")["step"].tolist()
