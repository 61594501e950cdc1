import numpy as np
import pytest

from leaderdyn.followership.clusters import find_clusters, two_means_cut


def blocks(labels, within, across):
    return np.where(np.equal.outer(labels, labels), within, across)


def test_clusters_worked_by_hand():
    # Rows of one cluster are equal, and rows of two differ by 0.25 in four places: a distance of 0.5.
    clusters = find_clusters(blocks([1, 2, 1, 3, 2, 3], 1, 0.75), min_contrast=0.1)
    assert clusters.labels.tolist() == [1, 2, 1, 3, 2, 3]
    assert clusters.merges[:, 2].tolist() == [0, 0, 0, 0.5, 0.5]
    assert (clusters.cut, clusters.contrast) == (0.25, 0.25)
    assert abs(clusters.places[0] - clusters.places[2]) == 1


def test_a_loner_takes_the_published_cut_but_not_the_robust_one():
    matrix = np.pad(blocks([1, 1, 1, 2, 2, 2], 1, 0.8), (0, 1))
    assert find_clusters(matrix, 0.05).labels.tolist() == [1, 1, 1, 1, 1, 1, 2]
    assert find_clusters(matrix, 0.05, robust=True).labels.tolist() == [1, 1, 1, 2, 2, 2, 3]


def test_those_who_never_meet_are_no_cluster():
    assert find_clusters(np.pad(np.ones((3, 3)), (0, 3)), 0.05).labels.tolist() == [1, 1, 1, 2, 3, 4]


def test_a_split_of_mere_noise_is_refused():
    noise = np.random.default_rng(0).normal(0, 0.01, (30, 30))
    clusters = find_clusters(0.9 + noise + noise.T, min_contrast=0.05)
    assert clusters.cut is not None
    assert set(clusters.labels) == {1}


@pytest.mark.parametrize("matrix", [np.ones((5, 5)), np.zeros((2, 2)), np.full((3, 3), np.nan)])
def test_a_matrix_without_structure_is_one_cluster(matrix):
    assert set(find_clusters(matrix, 0).labels) == {1}


def test_two_means_minimises_the_spread_and_does_not_just_take_the_widest_gap():
    assert two_means_cut(np.array([0, 0, 0, 0, 3, 3, 3, 3, 3, 3, 3, 3, 6.5])) == 1.5
