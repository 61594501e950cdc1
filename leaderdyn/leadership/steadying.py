"""Reading a flickering series of leaders as a few lasting states, and giving each follower one leader."""

from itertools import pairwise

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from leaderdyn.following.likeness import Floats, Ints, Sketches, middle_distance
from leaderdyn.following.network import Edges, Network

Flags = NDArray[np.bool_]

_MOST_CANDIDATES = 100
# What it costs to keep a leader through a window in which it has a gap, so that it neither lapses nor lasts for ever.
_UNSEEN = 0.1
# A set that explains this many windows' time is kept, however long the recording is.
_ENOUGH_WINDOWS = 3
_MEMBERSHIP_WINDOWS = 3
_LEAST_MEMBERSHIP = 0.25


def steady_leaders(leads: Flags, complete: Flags, opens: Flags, overlap: int, min_gain: float) -> Flags:
    """(windows, individuals): the leaders that last. `opens` marks the first window of each session.

    `overlap` windows make one window's length of time, and a spell has to explain more than that many.
    """
    lasting = np.zeros_like(leads)
    costs = np.array([[0, 1], [1, 0], [0, _UNSEEN]], dtype=float)
    for individual in np.flatnonzero(leads.any(axis=0)):
        seen = np.where(complete[:, individual], leads[:, individual], 2)
        lasting[:, individual] = cheapest_labels(costs, seen, opens, overlap)[0]
    return _as_states(lasting, opens, overlap, min_gain)


def _as_states(leads: Flags, opens: Flags, overlap: int, min_gain: float) -> Flags:
    """Label the windows with whole sets of leaders, then drop the sets that explain too little."""
    sets, seen, counts = np.unique(leads, axis=0, return_inverse=True, return_counts=True)
    size = leads.shape[1]
    common = sets[np.argsort(-counts, kind="stable")[:_MOST_CANDIDATES]]
    # Sorting puts the empty set first.
    labels = np.unique([np.zeros(size, bool), *common, *np.eye(size, dtype=bool)[leads.any(axis=0)]], axis=0)
    both = sets.astype(float) @ labels.T
    either = sets.sum(axis=1)[:, None] + labels.sum(axis=1) - both
    jaccard = (either - both) / np.maximum(either, 1)

    def fit(kept: Ints) -> tuple[Ints, float]:
        path, cost = cheapest_labels(np.ascontiguousarray(jaccard[:, kept]), seen, opens, overlap)
        return kept[path], cost

    path, cost = fit(np.arange(len(labels)))
    while len(kept := np.union1d([0], path)) > 1:
        without, higher = min((fit(np.delete(kept, at)) for at in range(1, len(kept))), key=lambda found: found[1])
        if higher - cost >= min(min_gain * len(leads), _ENOUGH_WINDOWS * overlap):
            break
        path, cost = without, higher
    # The time of a dropped set must not pass to a neighbour who was not leading then.
    return labels[path] & (labels[path] & leads).any(axis=1, keepdims=True)


@njit(nogil=True, cache=True)
def cheapest_labels(costs: Floats, seen: Ints, opens: Flags, overlap: int) -> tuple[Ints, float]:
    """Viterbi: the labels with the least total of `costs[seen, label]`, and that total.

    Label 0 is "no leader", in which every session begins and ends. Taking up any other label costs `overlap`.
    """
    count, labels = len(seen), costs.shape[1]
    total = np.full(labels, np.inf)
    total[0] = 0
    best_before, changed = np.empty(count, np.int64), np.zeros((count, labels), np.bool_)
    for at in range(count):
        best_before[at] = np.argmin(total)
        least = total[best_before[at]]
        for label in range(labels):
            fresh = least + (overlap if label else 0)
            if opens[at] or fresh < total[label]:
                total[label], changed[at, label] = fresh, True
            total[label] += costs[seen[at], label]
    path = np.empty(count, np.int64)
    last = np.argmin(total)
    for at in range(count - 1, -1, -1):
        path[at] = last
        if changed[at, last]:
            last = best_before[at]
    return path, total.min()


def assign_followers(network: Network, sketches: Sketches, leads: Flags, opens: Flags, overlap: int) -> Ints:
    """(windows, individuals): the one leader whom each follows, or -1.

    That is the leader it reaches by the shortest chain of edges, in most of the nearby windows of the same spell.
    """
    nearest = np.full(leads.shape, -1)
    for block, edges in network.blocks() if leads.any() else []:
        nearest[block] = _nearest_leaders(edges, sketches.points[block], leads[block])
    assigned = np.full(leads.shape, -1)
    changes = np.flatnonzero(opens | np.diff(leads, axis=0, prepend=False).any(axis=1))
    for start, end in pairwise([*changes, len(leads)]):
        leaders = np.flatnonzero(leads[start])
        if len(leaders):
            reached = (nearest[start:end, :, None] == leaders).astype(float)
            shares = uniform_filter1d(reached, _MEMBERSHIP_WINDOWS * overlap | 1, axis=0)
            assigned[start:end] = np.where(shares.sum(axis=2) > _LEAST_MEMBERSHIP, leaders[shares.argmax(axis=2)], -1)
    return assigned


@njit(nogil=True, cache=True)
def _nearest_leaders(edges: Edges, points: Floats, leads: Flags) -> Ints:
    """Dijkstra from all leaders at once. Lengths are squared, so a file of neighbours beats one leap across."""
    count, size = leads.shape
    leader_of = np.full((count, size), -1)
    for window in range(count):
        length = np.full(size, np.inf)
        waiting = np.ones(size, np.bool_)
        for leader in np.flatnonzero(leads[window]):
            length[leader], leader_of[window, leader] = 0, leader
        while length.min() < np.inf:
            ahead = int(np.argmin(length))
            so_far, length[ahead], waiting[ahead] = length[ahead], np.inf, False
            for behind in range(size):
                if waiting[behind] and edges[window, behind, ahead] > 0:
                    through = so_far + middle_distance(points, window, behind, window, ahead) ** 2
                    if through < length[behind]:
                        length[behind], leader_of[window, behind] = through, leader_of[window, ahead]
    return leader_of
