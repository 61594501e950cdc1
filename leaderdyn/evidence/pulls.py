"""Pulls and anchors (Strandburg-Peshkin et al. 2015, Science 348): one walks away, and who closes the gap?"""

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.compiling import compiled, inlined
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.tracks.model import Tracks

# The source's limits on how unequal the two must move, and on how much their distance must change.
_LEAST_DISPARITY = 0.1
_LEAST_STRENGTH = 0.1


def pulls_and_anchors(tracks: Tracks, noise: float) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """(starter, other): how often the other closed the gap (a pull), and how often the starter came back (an anchor).

    Changes in a pair's distance that are smaller than `noise` are ignored.
    """
    counts = np.zeros((2, len(tracks.ids), len(tracks.ids)), dtype=np.int64)
    for start, end in tracks.clock.sessions:
        _count(kernel_inputs(tracks, None)[0], start, end, float(noise), np.empty(7), counts)
    return counts[0], counts[1]


@inlined
def _distance(positions: NDArray[np.float64], a: int, a_step: int, b: int, b_step: int) -> float:
    total = 0.0
    for axis in range(positions.shape[2]):
        total += (positions[a, a_step, axis] - positions[b, b_step, axis]) ** 2
    return np.sqrt(total)


@compiled
def _count(
    positions: NDArray[np.float64],
    start: int,
    end: int,
    noise: float,
    lengths: NDArray[np.float64],
    counts: NDArray[np.int64],
) -> None:
    for a in range(len(positions)):
        for b in range(a):
            # The last confirmed minimum and maximum, and the extreme since then, which is still open.
            low = high = candidate = -1
            rising, extreme = False, np.inf
            for step in range(start, end + 1):
                gap = _distance(positions, a, step, b, step) if step < end else np.nan
                lost = np.isnan(gap)
                if not rising and (lost or gap > extreme + noise):
                    if low >= 0 and high > low:
                        _classify(positions, a, b, low, high, candidate, lengths, counts)
                    low, rising, candidate, extreme = candidate, True, step, gap
                elif rising and gap < extreme - noise:
                    high, rising, candidate, extreme = candidate, False, step, gap
                elif gap > extreme if rising else gap < extreme:
                    candidate, extreme = step, gap
                if lost:
                    low = high = -1
                    rising, extreme = False, np.inf


@inlined
def _classify(
    positions: NDArray[np.float64],
    a: int,
    b: int,
    t1: int,
    t2: int,
    t3: int,
    lengths: NDArray[np.float64],
    counts: NDArray[np.int64],
) -> None:
    legs = (
        (a, t1, a, t2),
        (b, t1, b, t2),
        (a, t2, a, t3),
        (b, t2, b, t3),
        (a, t1, b, t1),
        (a, t2, b, t2),
        (a, t3, b, t3),
    )
    for at in range(len(legs)):
        lengths[at] = _distance(positions, legs[at][0], legs[at][1], legs[at][2], legs[at][3])
    a_out, b_out, a_back, b_back = lengths[0], lengths[1], lengths[2], lengths[3]
    s1, s2, s3 = lengths[4], lengths[5], lengths[6]
    disparity = abs((a_out - b_out) * (a_back - b_back)) / ((a_out + b_out) * (a_back + b_back))
    strength = (s2 - s1) * (s2 - s3) / ((s1 + s2) * (s2 + s3))
    if disparity > _LEAST_DISPARITY and strength > _LEAST_STRENGTH:
        starter, other = (a, b) if a_out > b_out else (b, a)
        counts[1 if (a_out > b_out) == (a_back > b_back) else 0, starter, other] += 1
