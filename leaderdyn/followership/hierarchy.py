"""Whether following makes a ladder: David's scores and steepness (de Vries et al. 2006), and triangle transitivity
(Shizuka and McDonald 2012).

Each stretch of travel is one contest for every pair. Within a stretch any group has some order, since somebody has to
be ahead. So chance keeps each stretch's order, and deals its places out anew.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.threads import slices
from leaderdyn.following.network import Sightings

Order = Literal["ladder", "single", "loose", "none"]

DRAWS = 199
LEVEL = 0.01
"""Stricter than usual, since stretches are only nearly independent."""
_STRETCH_COUNTS = (24, 16, 12, 8, 6)
# A contest is won by following in this share of the stretch, and twice as often as the reverse.
_LEAST_SHARE = 0.1
# In a ladder, the higher of two wins this share of their contests. A single leader wins this share of its own.
_LADDER_WINS, _LEADER_WINS = 0.75, 0.8
# Luck of less than this share of one's contests means nothing, however long it lasts.
_SLIGHT = 0.15
_MOST_PERSISTENCE = 0.1
_BATCH_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Of one herd."""

    order: Order
    stretches: int
    wins: Floats
    """How often the column followed the row."""
    scores: Floats
    score_p: Floats
    """Corrected for the number of individuals."""
    chance_score: float
    """The top score that chance seldom beats."""
    steepness_p: float
    transitivity_p: float | None
    """None without a triangle."""


def davids_scores(wins: Floats, *, is_corrected: bool = True) -> Floats:
    """Normalised, from 0 to one less than the number of individuals. `wins` may be a stack of matrices."""
    size, contests = wins.shape[-1], wins + wins.mT
    shares = (wins + 0.5 * is_corrected) / np.maximum(contests + is_corrected, 1) * (contests > 0)
    won, lost = shares.sum(axis=-1, keepdims=True), shares.mT.sum(axis=-1, keepdims=True)
    return ((won + shares @ won - lost - shares.mT @ lost)[..., 0] + size * (size - 1) / 2) / size


def steepness(scores: Floats) -> Floats:
    """The slope of the sorted scores: 0 among equals, and 1 in a strict ladder."""
    ranks = np.arange(scores.shape[-1]) - (scores.shape[-1] - 1) / 2
    return np.sort(scores) @ ranks / (ranks @ ranks)


def transitivity(wins: Floats) -> Floats:
    """0 for random triangles and 1 for no cycle, or NaN without a triangle."""
    edges = (wins > wins.mT).astype(np.float32)
    paths = edges @ edges
    ordered, cyclic = ((paths * closing).sum(axis=(-1, -2), dtype=float) for closing in (edges, edges.mT))
    triangles = ordered + cyclic / 3
    return 4 * (ordered / np.where(triangles, triangles, np.nan) - 0.75)


def find_hierarchy(seen: Sightings, herd: Ints, least_steps: int, seed: int) -> Hierarchy | None:
    """A stretch is at least `least_steps` long, and long enough not to resemble the next. None if too few are."""
    place = np.full(max(herd.max(), seen.follower.max(initial=0), seen.leader.max(initial=0)) + 1, -1)
    place[herd] = np.arange(len(herd))
    seen = Sightings(seen.step, place[seen.follower], place[seen.leader], seen.stride)
    seen = seen.where((seen.follower >= 0) & (seen.leader >= 0))
    moment = np.unique(seen.step, return_inverse=True)[1]
    if not len(moment):
        return None
    room = min(moment.max() + 1, (moment.max() + 1) * seen.stride / least_steps)
    for count in _STRETCH_COUNTS:
        contests = _contests(seen, moment, count, len(herd))
        if count <= room and contests.size and _persistence(contests, count, len(herd)) <= _MOST_PERSISTENCE:
            return _tested(contests, count, _wins(contests[:, None], len(herd))[0], np.random.default_rng(seed))
    return None


def hierarchy_tables(found: Hierarchy, ids: list[str]) -> dict[str, pd.DataFrame]:
    names = pd.array(ids, dtype="str")
    leader, follower = np.nonzero(found.wins + found.wins.T)
    scores = {"id": names, "davids_score": found.scores, "p": found.score_p}
    ties = {
        "follower": names.take(follower),
        "leader": names.take(leader),
        "stretches": found.wins[leader, follower].astype(int),
        "reversed": found.wins[follower, leader].astype(int),
    }
    return {"hierarchy": pd.DataFrame(scores), "direct_following": pd.DataFrame(ties)}


def _contests(seen: Sightings, moment: Ints, count: int, size: int) -> Ints:
    """(3, contests): the stretch, the winner and the loser of each."""
    moments = moment.max() + 1
    keys, times = np.unique((moment * count // moments * size + seen.leader) * size + seen.follower, return_counts=True)
    stretch, leader, follower = np.unravel_index(keys, (count, size, size))
    reverse = (stretch * size + follower) * size + leader
    at = keys.searchsorted(reverse).clip(max=len(keys) - 1)
    is_won = (times >= 2 * times[at] * (keys[at] == reverse)) & (times >= _LEAST_SHARE * moments / count)
    return np.array([stretch, leader, follower])[:, is_won]


def _persistence(contests: Ints, count: int, size: int) -> float:
    """How far each one's luck in a stretch carries over to the next."""
    stretch, winner, loser = contests
    won, lost = (
        np.bincount(stretch * size + who, minlength=count * size).reshape(count, size) for who in (winner, loser)
    )
    luck = (won - lost) / np.maximum(won + lost, 1)
    luck -= luck.mean(axis=0)
    found = (luck[1:] * luck[:-1]).sum() / ((luck**2).sum() + luck.size * _SLIGHT**2)
    # Taking the mean away makes independent stretches look opposed.
    return float(found + (luck**2).sum() / ((luck**2).sum() + luck.size * _SLIGHT**2) / count)


def _scores(wins: Floats, count: int) -> Floats:
    """A stretch in which neither follows the other is a draw. Left out, it would pull a lone leader down."""
    return davids_scores((count * (1 - np.eye(wins.shape[-1])) + wins - wins.mT) / 2)


def _wins(contests: Ints, size: int) -> Floats:
    """(draws, size, size) from (3, draws, contests)."""
    _, winner, loser = contests
    cells = (np.arange(len(winner))[:, None] * size + winner) * size + loser
    return np.bincount(cells.ravel(), minlength=len(winner) * size**2).reshape(-1, size, size).astype(float)


def _by_chance(contests: Ints, count: int, size: int, rng: np.random.Generator) -> Floats:
    """(3, draws): the top score, the steepness and the transitivity. Places are dealt among those who met."""
    stretch, winner, loser = contests
    met = coo_array((np.ones(len(stretch)), (stretch * size + winner, stretch * size + loser)), (count * size,) * 2)
    pools = connected_components(met, directed=False)[1].reshape(count, size)
    homes, found = np.argsort(pools, axis=1, kind="stable"), []
    for batch in slices(DRAWS, _BATCH_CELLS // max(size**2, len(stretch)) + 1):
        dealt = np.empty((batch.stop - batch.start, count, size), dtype=np.int64)
        dealt[:, np.arange(count)[:, None], homes] = np.argsort(pools + rng.random(dealt.shape))
        wins = _wins(np.array(np.broadcast_arrays(stretch, dealt[:, stretch, winner], dealt[:, stretch, loser])), size)
        scores = _scores(wins, count)
        found.append([scores.max(axis=1), steepness(scores), transitivity(wins)])
    return np.concatenate(found, axis=1)


def _p(value: float | Floats, draws: Floats) -> Floats:
    return (1 + (draws >= np.expand_dims(value, -1) - 1e-9).sum(axis=-1)) / (1 + len(draws))


def _tested(contests: Ints, count: int, wins: Floats, rng: np.random.Generator) -> Hierarchy:
    size, scores = len(wins), _scores(wins, count)
    tops, steep, transitive = _by_chance(contests, count, size, rng)
    score_p, top, own = _p(scores, tops), int(scores.argmax()), transitivity(wins)
    # A leader or two, or a straggler, make any hierarchy steep. A ladder has order between those as well.
    middle = np.argsort(-scores, kind="stable")[max(1, size // 4) : size - (size > 4)]
    steepness_p, bar = float(_p(steepness(scores), steep)), float(np.quantile(tops, 1 - LEVEL, method="higher"))
    order: Order = "loose" if min(steepness_p, score_p[top]) <= LEVEL else "none"
    if len(middle) > 1 and _is_ladder(contests, count, wins, middle, rng):
        order = "ladder"
    elif score_p[top] <= LEVEL and wins[top].sum() >= _LEADER_WINS * (wins + wins.T)[top].sum():
        order = "single"
    transitivity_p = None if np.isnan(own) else float(_p(own, transitive))
    return Hierarchy(order, count, wins, scores, score_p, bar, steepness_p, transitivity_p)


def _is_ladder(contests: Ints, count: int, wins: Floats, ranked: Ints, rng: np.random.Generator) -> bool:
    wins, place = wins[np.ix_(ranked, ranked)], np.full(len(wins), -1)
    if not wins.any() or np.triu(wins).sum() < _LADDER_WINS * wins.sum():
        return False
    place[ranked] = np.arange(len(ranked))
    among = np.array([contests[0], *place[contests[1:]]])
    steep = _by_chance(among[:, among.min(axis=0) >= 0], count, len(ranked), rng)[1]
    return bool(_p(steepness(_scores(wins, count)), steep) <= LEVEL)
