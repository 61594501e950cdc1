"""Reading a flickering series of leaders as a few lasting states, and giving each follower one leader."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.compiling import compiled
from leaderdyn.core.progress import phase
from leaderdyn.following.network import Edges, Network, Which
from leaderdyn.following.paths import SmoothedPaths

_MOST_CANDIDATES = 100
# What it costs to keep a leader through a window in which it has a gap, so that it neither lapses nor lasts for ever.
_UNSEEN = 0.1
# A set that explains this many windows' time is kept, however long the recording is.
_ENOUGH_WINDOWS = 3
_MEMBERSHIP_WINDOWS = 3
_LEAST_MEMBERSHIP = 0.25


@phase("Finding the leaders that last", 0.2)
def steady_leaders(leads: Flags, complete: Flags, opens: Flags, overlap: int, min_gain: float) -> Flags:
    """(windows, individuals): the leaders that last. `opens` marks the first window of each session.

    `overlap` windows make one window's length of time, and a spell has to explain more than that many.
    """
    lasting, leading, whole = np.zeros_like(leads), np.ascontiguousarray(leads.T), np.ascontiguousarray(complete.T)
    costs = np.array([[0, 1], [1, 0], [0, _UNSEEN]], dtype=float)
    for individual in np.flatnonzero(leading.any(axis=1)):
        seen = np.where(whole[individual], leading[individual], 2)
        lasting[:, individual] = cheapest_labels(costs, seen, opens, overlap)[0]
    return _as_states(lasting, opens, overlap, min_gain)


def _as_states(leads: Flags, opens: Flags, overlap: int, min_gain: float) -> Flags:
    """Label the windows with whole sets of leaders, then drop the sets that explain too little."""
    if not leads.any():
        return leads
    begins = _changes(leads)
    sets, which = np.unique(leads[begins], axis=0, return_inverse=True)
    seen = which[begins.cumsum() - 1]
    counts = np.bincount(seen)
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


def _changes(leads: Flags) -> Flags:
    """The first window, and each whose leaders are not those of the one before."""
    changes = np.zeros(len(leads), dtype=bool)
    changes[0] = changes[np.flatnonzero(leads[1:] != leads[:-1]) // leads.shape[1] + 1] = True
    return changes


def cheapest_labels(costs: Floats, seen: Ints, opens: Flags, overlap: int) -> tuple[Ints, float]:
    """Viterbi: the labels with the least total of `costs[seen, label]`, and that total.

    Label 0 is "no leader", in which every session begins and ends. Taking up any other label costs `overlap`.
    """
    total, path = np.full(costs.shape[1], np.inf), np.empty(len(seen), np.int64)
    total[0] = 0
    firsts, best_before = np.empty((2, len(seen) + 1), np.int64)
    changed = np.empty((len(seen), len(total)), dtype=bool)
    _viterbi(costs, seen, opens, overlap, total, firsts, best_before, changed, path)
    return path, total.min()


@compiled
def _viterbi(
    costs: Floats,
    seen: Ints,
    opens: Flags,
    overlap: int,
    total: Floats,
    firsts: Ints,
    best_before: Ints,
    changed: Flags,
    path: Ints,
) -> None:
    count, labels = len(seen), len(total)
    at = stretches = last = 0
    while at < count:
        best = 0
        for label in range(labels):
            best = label if total[label] < total[best] else best
        least, has_moved = total[best], False
        for label in range(labels):
            fresh = least + (overlap if label else 0)
            changed[stretches, label] = is_fresh = opens[at] | (fresh < total[label])
            after = (fresh if is_fresh else total[label]) + costs[seen[at], label]
            has_moved |= after != total[label]
            total[label] = after
        firsts[stretches], best_before[stretches] = at, best
        stretches, at = stretches + 1, at + 1
        # Once a window leaves the totals as they were, so does each like it.
        if not (has_moved or opens[at - 1]):
            while at < count and seen[at] == seen[at - 1] and not opens[at]:
                at += 1
    firsts[stretches] = count
    for label in range(labels):
        last = label if total[label] < total[last] else last
    for stretch in range(stretches - 1, -1, -1):
        for at in range(firsts[stretch + 1] - 1, firsts[stretch] - 1, -1):
            path[at] = last
            if changed[stretch, last]:
                last = best_before[stretch]


@phase("Giving each follower a leader", 0.6)
def assign_followers(network: Network, paths: SmoothedPaths, leads: Flags, opens: Flags, overlap: int) -> Ints:
    """(windows, individuals): the one leader whom each follows, or -1.

    That is the leader it reaches by the shortest chain of edges, in most of the nearby windows of the same spell.
    """
    nearest = np.full(leads.shape, -1)

    def reach(at: Which, edges: Edges) -> None:
        nearest[at] = _nearest_leaders(edges, paths, at, leads[at])

    if not leads.any():
        return nearest
    led = replace(network, linked=np.flatnonzero(leads.any(axis=1)))
    led.each(reach)
    assigned, by_rank = np.full(leads.shape, -1), paths.rank.argsort()
    changes = np.flatnonzero(opens | _changes(leads))
    for start, end in pairwise([*changes, len(leads)]):
        leaders = by_rank[leads[start, by_rank]]
        if len(leaders):
            reached = (nearest[start:end, :, None] == leaders).astype(float)
            shares = uniform_filter1d(reached, _MEMBERSHIP_WINDOWS * overlap | 1, axis=0)
            assigned[start:end] = np.where(shares.sum(axis=2) > _LEAST_MEMBERSHIP, leaders[shares.argmax(axis=2)], -1)
    return assigned


def _nearest_leaders(edges: Edges, paths: SmoothedPaths, windows: Which, leads: Flags) -> Ints:
    """Dijkstra from all leaders at once. Lengths are squared, so a file of neighbours beats one leap across."""
    count, size, window = leads.size, leads.shape[1], windows[edges.graph]
    gaps = paths.middles(window, edges.follower) - paths.middles(window, edges.leader)
    behind, ahead = (nodes.astype(np.int32) for nodes in edges.nodes(size))
    graph = csr_array((np.einsum("ed,ed->e", gaps, gaps), (ahead, behind)), (count, count))
    source = dijkstra(graph, indices=np.flatnonzero(leads), min_only=True, return_predecessors=True)[2]
    return np.where(source >= 0, source % size, -1).reshape(leads.shape)
