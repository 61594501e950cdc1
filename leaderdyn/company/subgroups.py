"""Sticky subgroups (Della Libera et al. 2023)."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.company.radii import Radii
from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.compiling import compiled, inlined
from leaderdyn.core.progress import report
from leaderdyn.core.threads import in_threads, slices
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.tracks.model import Tracks

Labels = NDArray[np.int16]
"""(individuals, steps): the first member of each one's subgroup, or -1 if it is missing or the only one tracked."""

# Two whose boxes over so many steps lie too far apart are not compared there.
_BLOCK = 32
# The pairs times steps in one task.
_TASK = 20_000_000


def find_subgroups(tracks: Tracks, radii: Radii) -> Labels:
    """Two are linked throughout each run within `apart` that ever comes within `together`. Links chain."""
    return label_subgroups(kernel_inputs(tracks, None)[0], np.array(tracks.clock.session_starts), radii)


def label_subgroups(positions: Floats, starts: Ints, radii: Radii) -> Labels:
    """No run reaches across one of the `starts`, which begin with 0."""
    size, steps, _ = positions.shape
    opens = np.zeros(steps, dtype=bool)
    opens[starts] = True
    labels = np.empty((size, steps), np.int16)
    positions = positions.view()
    positions.flags.writeable = False
    # A run may reach across tasks, so each looks beyond its ends. Long tasks keep that a small part.
    tasks = slices(steps, max(2 * _TASK // size**2, steps // 8 + 1))
    link = partial(_link, positions, opens, _boxes(positions), float(radii.together**2), float(radii.apart**2), labels)
    for done, _ in enumerate(in_threads(lambda task: link(task.start, task.stop), tasks, int(len(tasks) == 1) or None)):
        report((done + 1) / len(tasks))
    observed = ~np.isnan(positions[:, :, 0])
    labels[~observed | (observed.sum(axis=0) < 2)] = -1
    return labels


def _boxes(positions: Floats) -> Floats:
    """(individuals, blocks, 4): the least and the greatest value on the first axis and on the second or only one."""
    firsts, sides = np.arange(0, positions.shape[1], _BLOCK), (0, min(1, positions.shape[2] - 1))
    corners = [way.reduceat(positions[:, :, side], firsts, axis=1) for way in (np.fmin, np.fmax) for side in sides]
    boxes = np.stack(corners, axis=2)
    return np.ascontiguousarray(np.where(np.isnan(boxes), [np.inf, np.inf, -np.inf, -np.inf], boxes))


@inlined
def _square(positions: Floats, one: int, other: int, step: int) -> float:
    square = 0.0
    for axis in range(positions.shape[2]):
        square += (positions[one, step, axis] - positions[other, step, axis]) ** 2
    return square


@inlined
def _comes_near(
    positions: Floats, opens: Flags, one: int, other: int, step: int, way: int, inner: float, outer: float
) -> bool:
    """Whether the run that holds a step comes within the inner radius before it (-1) or after it (1)."""
    while 0 <= step + way < len(opens) and not opens[max(step, step + way)]:
        step += way
        square = _square(positions, one, other, step)
        if square <= inner or not square <= outer:
            return square <= inner
    return False


@compiled
def _link(
    positions: Floats, opens: Flags, boxes: Floats, inner: float, outer: float, parent: Labels, first: int, end: int
) -> None:
    """Each step has a forest of its own, in which a parent comes before its child."""
    for one in range(len(parent)):
        for step in range(first, end):
            parent[one, step] = one
        for other in range(one):
            # Whether the present run is a link holds for all its steps, so it is found once.
            is_known = is_linked = False
            for block in range(first // _BLOCK, (end - 1) // _BLOCK + 1):
                gap = 0.0
                for side in range(2):
                    gap = max(gap, boxes[one, block, side] - boxes[other, block, side + 2])
                    gap = max(gap, boxes[other, block, side] - boxes[one, block, side + 2])
                if gap * gap > outer:
                    is_known = False
                    continue
                for step in range(max(first, block * _BLOCK), min(end, (block + 1) * _BLOCK)):
                    square = _square(positions, one, other, step)
                    if not square <= outer:
                        is_known = False
                        continue
                    if opens[step] or not is_known:
                        is_known = True
                        is_linked = square <= inner
                        for way in range(1, -2 if step == first else 0, -2):
                            is_linked = is_linked or _comes_near(positions, opens, one, other, step, way, inner, outer)
                    a, b = parent[one, step], parent[other, step]
                    if is_linked and a != b:
                        while parent[a, step] != a:
                            a = parent[a, step]
                        while parent[b, step] != b:
                            b = parent[b, step]
                        parent[a, step] = parent[b, step] = parent[one, step] = parent[other, step] = a if a < b else b
    for one in range(len(parent)):
        for step in range(first, end):
            parent[one, step] = parent[parent[one, step], step]


def stay_table(labels: Labels, tracks: Tracks) -> pd.DataFrame:
    """The `subgroups` table. A subgroup lasts until its members change, or its session ends."""
    size = len(labels)
    steps = np.union1d(np.flatnonzero((labels[:, 1:] != labels[:, :-1]).any(axis=0)) + 1, tracks.clock.session_starts)
    now = labels[:, steps].T
    # Those without a label share one more place at each step.
    places = np.arange(len(steps))[:, None] * (size + 1) + np.where(now < 0, size, now)
    sizes, newcomers = (
        np.bincount(some.ravel(), minlength=len(steps) * (size + 1)).reshape(len(steps), -1)
        for some in (places, places[1:][now[1:] != now[:-1]])
    )
    is_new = (newcomers > 0) | np.isin(steps, tracks.clock.session_starts)[:, None]
    is_new[1:] |= sizes[1:] != sizes[:-1]
    who, at = np.nonzero(is_new.ravel()[places].T)
    ends = np.where(np.append(np.diff(who), 1), tracks.steps, np.roll(steps[at], -1))
    rows = np.flatnonzero(now[at, who] >= 0)
    rows = rows[np.lexsort([now[at[rows], who[rows]], ends[rows], at[rows]])]
    number = (np.diff(places[at[rows], who[rows]], prepend=-1) != 0).cumsum()
    ids = pd.array(tracks.ids, dtype="str").take(who[rows])
    return pd.DataFrame({"start_step": steps[at[rows]], "end_step": ends[rows], "subgroup": number, "id": ids})
