"""When subgroups split and merge, who moved away, and which of these events to doubt."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist

from leaderdyn.company.subgroups import Labels
from leaderdyn.core.arrays import Flags, Ints
from leaderdyn.core.compiling import compiled
from leaderdyn.leadership.states import state_name
from leaderdyn.tracks.model import Tracks

# What is undone within half a span, or by the next fix, is brief.
_FEWEST_STEPS = 2
# One part moved away if it went this many times as far as any other.
_FARTHER = 2
_BATCH_CELLS = 400_000


@dataclass(frozen=True, eq=False)
class _Side:
    """The subgroups before each event, or after it, cut down to those who are tracked at both steps."""

    who: Ints
    part: Ints
    """For each of `who`. Parts are numbered by event and then by first member, and come in order."""
    event: Ints
    """For each part."""
    strays: Ints
    """For each event: the members that were cut, since they have no fix at the other step."""

    @property
    def parts(self) -> Ints:
        return np.bincount(self.event, minlength=len(self.strays))

    def written(self, names: pa.Array) -> pa.Array:
        """Each part's members."""
        return _joined(names.take(self.who), self.part, "+")


def split_table(labels: Labels, tracks: Tracks, apart: float, span: int) -> pd.DataFrame:
    """The `splits` table. `span` is the time in which a traveller covers a few spacings."""
    steps = np.flatnonzero((labels[:, 1:] != labels[:, :-1]).any(axis=0))
    steps = steps[~np.isin(steps + 1, tracks.clock.session_starts)]
    batches = np.array_split(steps, len(steps) * len(labels) // _BATCH_CELLS + 1)
    return pd.concat([_splits_at(some, labels, tracks, apart, span) for some in batches], ignore_index=True)


def _splits_at(changes: Ints, labels: Labels, tracks: Tracks, apart: float, span: int) -> pd.DataFrame:
    steps, before, after = _events(labels, changes)
    names = pa.array(
        [state_name([one], tracks.ids).replace("|", "\\|") for one in range(len(labels))], pa.large_string()
    )
    old, new = before.written(names), after.written(names)
    is_split = before.parts == 1
    movers = _movers(tracks, steps, after, span)
    lost = _could_be_bridged(tracks, steps + 1, after, before.strays, apart)
    lost |= _could_be_bridged(tracks, steps, before, after.strays, apart)
    pairs = np.where((after.parts == 1)[:, None], _telling_pairs(before, after), _telling_pairs(after, before))
    bounds = np.array(tracks.clock.sessions)[tracks.clock.session_of(steps)]
    columns = {
        "step": steps,
        "kind": pd.array(np.where(is_split, "split", np.where(after.parts == 1, "merge", "shuffle")), dtype="str"),
        "before": pd.array(_joined(old, before.event, "|"), dtype="str"),
        "after": pd.array(_joined(new, after.event, "|"), dtype="str"),
        "time": tracks.clock.start_times(steps),
        "moved_first": pd.array(new.take(pa.array(movers, mask=(movers < 0) | ~is_split)).fill_null(""), dtype="str"),
        "lost_fix": lost,
        "brief": _are_brief(labels, steps, pairs, bounds, max(_FEWEST_STEPS, span // 2)),
    }
    return pd.DataFrame(columns)


def _events(labels: Labels, steps: Ints) -> tuple[Ints, _Side, _Side]:
    """Old and new subgroups that share a member are one event, unless there is only one of each."""
    size = len(labels)
    old, new = labels[:, steps].T, labels[:, steps + 1].T
    at, who = np.nonzero((old >= 0) & (new >= 0))
    # Numbered in order of first appearance: by step, and then by first member.
    (old_parts, old_keys), (new_parts, new_keys) = (pd.factorize(at * size + side[at, who]) for side in (old, new))
    nodes = len(old_keys) + len(new_keys)
    shared = coo_array((np.ones(len(at), dtype=bool), (old_parts, len(old_keys) + new_parts)), (nodes, nodes))
    blocks = connected_components(shared, directed=False)[1]
    kept = np.flatnonzero((np.bincount(blocks) > 2)[blocks[old_parts]])
    event = pd.factorize(blocks[old_parts[kept]])[0]
    event_steps = np.empty(event.max(initial=-1) + 1, dtype=np.int64)
    event_steps[event] = steps[at[kept]]

    def side(parts: Ints, keys: Ints, own: Labels, other: Labels) -> _Side:
        order = np.argsort(event * nodes + parts[kept], kind="stable")
        parts = parts[kept[order]]
        is_first = np.diff(parts, prepend=-1) != 0
        when, stray = np.nonzero((own >= 0) & (other < 0))
        cut = np.bincount(when * size + own[when, stray], minlength=own.size)[keys[parts[is_first]]]
        events = event[order][is_first]
        strays = np.bincount(events, cut, len(event_steps)).astype(np.int64)
        return _Side(who[kept[order]], is_first.cumsum() - 1, events, strays)

    return event_steps, side(old_parts, old_keys, old, new), side(new_parts, new_keys, new, old)


def _joined(texts: pa.Array, group: Ints, joint: str) -> pa.Array:
    lists = pa.LargeListArray.from_arrays(np.append(0, np.bincount(group).cumsum()), texts)
    return pc.binary_join(lists, pa.scalar(joint, pa.large_string()))


def _movers(tracks: Tracks, steps: Ints, after: _Side, span: int) -> Ints:
    """For each event, the part that went much the farthest as the gap opened, or -1."""
    first = np.array(tracks.clock.session_starts)[tracks.clock.session_of(steps)]
    event = after.event[after.part]
    start, end = np.maximum(steps + 1 - span, first)[event], steps[event] + 1
    moves = tracks.positions[after.who, end] - tracks.positions[after.who, start]
    seen = np.bincount(after.part, ~np.isnan(moves[:, 0]))
    net = np.linalg.norm([np.bincount(after.part, along) for along in np.nan_to_num(moves).T], axis=0)
    far = net / np.where(seen, seen, np.nan)
    # A part whose move is unknown sorts last, and then nobody is named.
    order, ends = np.lexsort([far, after.event]), after.parts.cumsum()
    top, second = order[ends - 1], order[ends - np.minimum(after.parts, 2)]
    return np.where(far[top] > _FARTHER * far[second], top, -1)


def _could_be_bridged(tracks: Tracks, steps: Ints, side: _Side, missing: Ints, apart: float) -> Flags:
    """Whether those who have no fix at this step could have been standing between two of its parts."""
    found = np.zeros(len(steps), dtype=bool)
    bounds = side.event[side.part].searchsorted(np.arange(len(steps) + 1))
    for event in np.flatnonzero((missing > 0) & (side.parts > 1)):
        own = slice(bounds[event], bounds[event + 1])
        gaps = pdist(tracks.positions[side.who[own], steps[event]])[pdist(side.part[own, None], "cityblock") > 0]
        found[event] = gaps.min() <= (missing[event] + 1) * apart
    return found


def _telling_pairs(several: _Side, other: _Side) -> Ints:
    """(events, 2): two who share a part on the `other` side only, each from as large a company as there is."""
    size = int(several.who.max(initial=0)) + 1
    event = several.event[several.part]
    by_member = np.argsort(event * size + several.who)
    whole = np.empty_like(several.part)
    whole[by_member] = other.part[np.argsort(other.event[other.part] * size + other.who)]
    _, first, sizes = np.unique(whole * len(several.event) + several.part, return_index=True, return_counts=True)
    first = first[np.lexsort([-sizes, whole[first]])]
    divided = np.flatnonzero(np.diff(whole[first]) == 0)
    events, earliest = np.unique(event[first[divided]], return_index=True)
    pairs = np.zeros((len(several.strays), 2), dtype=np.int64)
    pairs[events] = several.who[first[divided[earliest, None] + np.arange(2)]]
    return pairs


def _are_brief(labels: Labels, steps: Ints, pairs: Ints, bounds: Ints, least: int) -> Flags:
    """An event lasts if its pair stays so for `least` steps, and was otherwise when it last stayed any way so long."""
    found = np.zeros(len(steps), dtype=bool)
    _mark_brief(np.ascontiguousarray(labels), steps.copy(), pairs.copy(), bounds.copy(), least, found)
    return found


@compiled
def _mark_brief(labels: Labels, steps: Ints, pairs: Ints, bounds: Ints, least: int, found: Flags) -> None:
    for event in range(len(steps)):
        step = steps[event]
        one, other = labels[pairs[event, 0]], labels[pairs[event, 1]]
        now = one[step + 1] == other[step + 1]
        for at in range(step + 1, min(step + 1 + least, bounds[event, 1])):
            found[event] |= one[at] >= 0 and other[at] >= 0 and (one[at] == other[at]) != now
        state, length, at = not now, 0, step
        while not found[event] and length < least and at >= bounds[event, 0]:
            if one[at] >= 0 and other[at] >= 0:
                length = length + 1 if (one[at] == other[at]) == state else 1
                state = one[at] == other[at]
            at -= 1
        found[event] |= state == now
