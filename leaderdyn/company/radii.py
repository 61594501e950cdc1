"""The distances at which individuals count as together, and as apart."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from leaderdyn.company.travel import heading_steps, travel_span
from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.tracks.model import Tracks

_SAMPLES = 300
_SPACINGS_TOGETHER = 3
_APART_OVER_TOGETHER = 2
# Links within subgroups and links between them are two kinds if their typical lengths differ by this factor.
_DISTINCT = 10
_FEWEST_OF_A_KIND = 0.15
# The mean cosine between the headings of two who go the same way.
_ALIKE = 0.75


@dataclass(frozen=True)
class Radii:
    spacing: float
    """The usual distance between neighbours on the move."""
    together: float
    apart: float


def choose_radii(tracks: Tracks, together: float | None = None, apart: float | None = None) -> Radii:
    """A radius that is not given follows from the other, or from the links of the shortest tree that joins everyone."""
    steps, ends, lengths = _links(tracks)
    if not len(lengths):
        return Radii(1, together or apart or 1, apart or together or 1)
    within = _shorter_kind(lengths)
    alike = _longest_alike(tracks, steps, ends, lengths, float(np.median(within)))
    within = lengths[lengths <= max(within.max(), alike)]
    spacing = float(within.mean())
    if together is None:
        own = max(_SPACINGS_TOGETHER * np.median(within), np.quantile(within, 0.9), alike)
        together = apart / _APART_OVER_TOGETHER if apart else float(f"{own:.2g}")
    return Radii(spacing, together, apart or _APART_OVER_TOGETHER * together)


def _links(tracks: Tracks) -> tuple[Ints, Ints, Floats]:
    """The step, the two ends and the length of each link that has any, the shortest first."""
    found = []
    for step in _busy_steps(tracks):
        seen = np.flatnonzero(tracks.observed[:, step])
        ends, lengths = _spanning_tree(tracks.positions[seen, step])
        found.append((np.full(len(lengths), step), seen[ends], lengths))
    steps, ends, lengths = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(lengths, kind="stable")[(lengths == 0).sum() :]
    return steps[order], ends[order], lengths[order]


def _longest_alike(tracks: Tracks, steps: Ints, ends: Ints, lengths: Floats, spacing: float) -> float:
    """The length up to which neighbours go the same way: a leader may be well ahead of a tight group."""
    later = np.minimum(steps + heading_steps(travel_span(tracks, spacing)[0]), tracks.steps - 1)
    moves = tracks.positions[ends, later[:, None]] - tracks.positions[ends, steps[:, None]]
    sizes = np.linalg.norm(moves, axis=2).prod(axis=1)
    is_usable = (sizes > 0) & (tracks.clock.session_of(later) == tracks.clock.session_of(steps))
    cosines = moves[is_usable].prod(axis=1).sum(axis=1) / sizes[is_usable]
    gains = np.append(0, (cosines - _ALIKE).cumsum())
    alike = lengths[is_usable][: gains.argmax()]
    # At most steps, even the longest link is within this.
    return float(np.quantile(alike, 1 - 0.25 / len(tracks.ids))) if len(alike) else 0.0


def _busy_steps(tracks: Tracks) -> Ints:
    """Steps with two or more, sampled by the ground that is covered, since animals at rest are spaced otherwise."""
    steps = np.flatnonzero(tracks.observed.sum(axis=0) >= 2)
    steps = steps[:: len(steps) // (4 * _SAMPLES) + 1]
    moves = np.linalg.norm(np.diff(tracks.positions[:, steps], axis=1), axis=2)
    moves[:, np.diff(tracks.clock.session_of(steps)) != 0] = np.nan
    covered = np.nan_to_num(np.ma.median(np.ma.masked_invalid(moves), axis=0).filled(0)).cumsum() if moves.size else []
    if not np.any(covered):
        return steps[:: len(steps) // _SAMPLES + 1]
    return steps[np.searchsorted(covered, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * covered[-1])]


def _shorter_kind(links: Floats) -> Floats:
    """The links within subgroups, if the best split of their logarithms shows two kinds; or else all."""
    logs, below = np.log(links), np.arange(1, len(links))
    low = logs.cumsum()[:-1] / below
    gap = (logs.sum() - low * below) / below[::-1] - low
    if not len(gap):
        return links
    best = np.argmax(below * below[::-1] * gap**2)
    is_distinct = gap[best] >= np.log(_DISTINCT) and below[best] >= _FEWEST_OF_A_KIND * len(links)
    return links[: best + 1] if is_distinct else links


@njit(nogil=True, cache=True)
def _spanning_tree(places: Floats) -> tuple[Ints, Floats]:
    """The ends and lengths in the minimum spanning tree, by Prim's method, which needs no matrix."""
    size = len(places)
    squares, links, last = np.full(size, np.inf), np.empty(size - 1), 0
    ends, joins = np.empty((size - 1, 2), np.int64), np.zeros(size, np.int64)
    for link in range(size - 1):
        squares[last], nearest = -1.0, -1
        for other in range(size):
            if squares[other] >= 0:
                square = 0.0
                for axis in range(places.shape[1]):
                    square += (places[other, axis] - places[last, axis]) ** 2
                if square < squares[other]:
                    squares[other], joins[other] = square, last
                if nearest < 0 or squares[other] < squares[nearest]:
                    nearest = other
        ends[link, 0], ends[link, 1] = joins[nearest], nearest
        links[link], last = np.sqrt(squares[nearest]), nearest
    return ends, links
