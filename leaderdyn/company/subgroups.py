"""Sticky subgroups (Della Libera et al. 2023), and their splits and merges."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from leaderdyn.company.radii import Radii
from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.progress import report
from leaderdyn.core.threads import for_each
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.leadership.states import state_name
from leaderdyn.tracks.model import Tracks

Labels = NDArray[np.int16]
"""(individuals, steps): the first member of each one's subgroup, or -1 if it is missing or the only one tracked."""

_MOST_PARTS = 8


def find_subgroups(tracks: Tracks, radii: Radii) -> Labels:
    """Two are linked throughout each run within `apart` that ever comes within `together`. Links chain."""
    positions, size = kernel_inputs(tracks, None)[0], len(tracks.ids)
    labels = np.repeat(np.arange(size, dtype=np.int16)[:, None], tracks.steps, axis=1)
    parts = np.array_split(np.array(tracks.clock.sessions), min(len(tracks.clock.sessions), _MOST_PARTS))
    for one in range(size):
        for_each(partial(_link, positions, labels, radii.together**2, radii.apart**2, one), parts)
        report(((one + 1) / size) ** 2)
    _point_to_roots(labels)
    labels[~tracks.observed | (tracks.observed.sum(axis=0) < 2)] = -1
    return labels


@njit(nogil=True, cache=True)
def _point_to_roots(parent: Labels) -> None:
    for one in range(parent.shape[0]):
        for step in range(parent.shape[1]):
            parent[one, step] = parent[parent[one, step], step]


@njit(nogil=True, cache=True)
def _link(positions: Floats, parent: Labels, inner: float, outer: float, one: int, sessions: Ints) -> None:
    """Join one to those before it. Each step has a forest of its own, in which a parent comes before its child."""
    for other in range(one):
        for session in range(len(sessions)):
            start, end = sessions[session, 0], sessions[session, 1]
            # The steps of the present run that are not yet joined begin here.
            waiting, is_linked = start, False
            for step in range(start, end):
                square = 0.0
                for axis in range(positions.shape[2]):
                    square += (positions[one, step, axis] - positions[other, step, axis]) ** 2
                if not square <= outer:
                    waiting, is_linked = step + 1, False
                elif is_linked or square <= inner:
                    for at in range(waiting, step + 1):
                        a, b = parent[one, at], parent[other, at]
                        if a != b:
                            while parent[a, at] != a:
                                a = parent[a, at]
                            while parent[b, at] != b:
                                b = parent[b, at]
                            parent[a, at] = parent[b, at] = parent[one, at] = parent[other, at] = min(a, b)
                    waiting, is_linked = step + 1, True


def subgroup_tables(labels: Labels, tracks: Tracks, chosen: Flags) -> dict[str, pd.DataFrame]:
    """The `subgroups` and `splits` tables, over the chosen steps."""
    labels = labels if chosen.all() else np.where(chosen, labels, np.int16(-1))
    opens = np.zeros(tracks.steps, dtype=bool)
    opens[list(tracks.clock.session_starts)] = True
    changes = np.flatnonzero(opens | np.append(True, (labels[:, 1:] != labels[:, :-1]).any(axis=0)))
    stays: list[tuple[int, int, tuple[int, ...]]] = []
    splits = []
    began: dict[tuple[int, ...], int] = {}
    for step in changes.tolist():
        now = _members(labels[:, step].tolist())
        ended = [members for members in began if opens[step] or members not in now]
        stays += [(began.pop(members), step, members) for members in ended]
        new = [members for members in now if members not in began]
        began |= dict.fromkeys(new, step)
        if not opens[step]:
            splits += [(step - 1, *event) for event in _events(ended, new, tracks.ids)]
    stays = sorted([*stays, *((start, tracks.steps, members) for members, start in began.items())])
    sizes = [len(members) for *_, members in stays]
    start, end = np.repeat(np.array([stay[:2] for stay in stays], dtype=int).reshape(-1, 2), sizes, axis=0).T
    who = pd.array(tracks.ids, dtype="str").take([one for *_, members in stays for one in members])
    number = np.repeat(np.arange(len(stays)) + 1, sizes)
    table = pd.DataFrame(splits, columns=["step", "kind", "before", "after"])
    return {
        "subgroups": pd.DataFrame({"start_step": start, "end_step": end, "subgroup": number, "id": who}),
        "splits": table.astype({"step": int, "kind": "str", "before": "str", "after": "str"}),
    }


def _members(labels: list[int]) -> dict[tuple[int, ...], None]:
    groups: dict[int, list[int]] = {}
    for one, label in enumerate(labels):
        if label >= 0:
            groups.setdefault(label, []).append(one)
    return dict.fromkeys(map(tuple, groups.values()))


def _events(old: list[tuple[int, ...]], new: list[tuple[int, ...]], ids: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Among those who are tracked at both steps, subgroups that share a member make one event."""
    both = {one for members in old for one in members} & {one for members in new for one in members}
    sides = [[kept for members in side if (kept := both.intersection(members))] for side in (old, new)]
    while both:
        involved, size = {min(both)}, 0
        while len(involved) > size:
            size = len(involved)
            before, after = ([members for members in side if members & involved] for side in sides)
            involved = involved.union(*before, *after)
        both -= involved
        if len(before) > 1 or len(after) > 1:
            kind = "split" if len(before) == 1 else "merge" if len(after) == 1 else "shuffle"
            yield kind, *(_written(side, ids) for side in (before, after))


def _written(subgroups: list[set[int]], ids: tuple[str, ...]) -> str:
    return "|".join(state_name(members, ids).replace("|", "\\|") for members in sorted(map(sorted, subgroups)))
