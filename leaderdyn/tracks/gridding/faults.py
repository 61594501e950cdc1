"""Faults of tracking that leave a readable file and a wrong answer: twins, stillness, merged and swapped ids."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.gridding.jumps import UNSEEN_SECONDS
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.tracks.paths import hops

_SAMPLED_STEPS = 200
_FEWEST_STEPS = 20
_JUDGED_HOPS = 200
_JUDGED_PERIODS = 15
_SHOWN_SWAPS = 10
_MOST_LEAPS = 20_000
_MOST_AT_ONCE = 6
"""More leaps than this at one moment are a cut in the video."""


def fault_notes(tracks: Tracks, fixes: Fixes, speeds: Floats) -> Iterator[Note]:
    """`speeds` are those from each fix to the next."""
    if tracks.steps < _FEWEST_STEPS:
        return
    steps = np.unique(np.linspace(0, tracks.steps - 2, _SAMPLED_STEPS).astype(int))
    places = tracks.positions[:, steps]
    moves = tracks.positions[:, steps + 1] - places
    is_fine = tracks.clock.step_seconds is None or tracks.clock.step_seconds < UNSEEN_SECONDS
    yield from _twin_notes(tracks.ids, moves)
    yield from _stillness_notes(fixes, speeds, places, moves, is_fine)
    yield from _merger_notes(fixes)
    if is_fine:
        yield from _swap_notes(tracks, fixes, speeds)


def _twin_notes(ids: tuple[str, ...], moves: Floats) -> Iterator[Note]:
    """Twins make the very same moves. So do all on a rigid march, but those moves do not vary."""
    moving = np.asarray(np.nan_to_num(moves).any(axis=2))
    if len(ids) < 2 or not moving.any():
        return
    keys = np.rint(moves / np.median(np.abs(moves[moving]).max(axis=1)) * 1e6) @ np.pi ** np.arange(moves.shape[2])
    order = np.argsort(np.where(moving, keys, np.nan), axis=0, kind="stable")
    ranked = np.take_along_axis(np.where(moving, keys, np.nan), order, axis=0)
    same = ranked[1:] == ranked[:-1]
    shared = Counter(zip(order[:-1][same].tolist(), order[1:][same].tolist(), strict=True))
    twins = []
    for (one, other), steps in shared.items():
        both = moving[one] & moving[other]
        if steps >= 0.9 * both.sum() and len(np.unique(keys[one, both])) >= _FEWEST_STEPS / 2:
            twins.append(f'"{ids[one]}" and "{ids[other]}"')
    if twins:
        yield Note(
            "warning",
            f"Twin tracks: {'; '.join(twins[:3])}{f'; and {len(twins) - 3:,} more' * (len(twins) > 3)} make the very "
            f"same moves, so one animal probably counts twice. Keep one of each under {setting('individuals')}.",
        )


def _stillness_notes(fixes: Fixes, speeds: Floats, places: Floats, moves: Floats, is_fine: bool) -> Iterator[Note]:
    columns = f"Check {setting('x_column')} and {setting('y_column')}."
    own = [speeds[start : end - 1] for start, end in pairwise(fixes.bounds())]
    still = [
        f'"{name}"' for name, one in zip(fixes.ids, own, strict=True) if len(one) >= _FEWEST_STEPS and not one.any()
    ]
    if not speeds.any():
        yield Note("warning", f"Nobody ever moves: each has one position throughout, so nobody can lead. {columns}")
    elif still:
        text = (
            f"{listing(still)} never move{'s' * (len(still) == 1)} at all, as with a lost tag or a speck on the lens."
        )
        yield Note("warning", text)
    elif is_fine and _only_jitter(places, moves):
        text = (
            "The group never moves: positions differ no more over the whole recording than from one step to the next."
        )
        yield Note("warning", f"{text} {columns}")


def _only_jitter(places: Floats, moves: Floats) -> bool:
    """Noise about a fixed point spreads less far than it moves in a step."""
    lengths = np.ma.masked_invalid(np.linalg.norm(moves, axis=2))
    spread = np.ma.masked_invalid(places).std(axis=1).max(axis=1)
    judged = lengths.count(axis=1) >= 2 * _FEWEST_STEPS
    return bool(judged.any() and (spread < np.ma.median(lengths, axis=1))[judged].filled(False).all())


def _merger_notes(fixes: Fixes) -> Iterator[Note]:
    tracks = (fixes.coordinates[start:end] for start, end in pairwise(fixes.bounds()))
    if merged := [f'"{name}"' for name, xy in zip(fixes.ids, tracks, strict=True) if _keeps_hopping(xy)]:
        yield Note(
            "warning",
            f"The track of {listing(merged)} hops to and fro among several paths, so it is probably several "
            f"individuals under one id. Choose the column that tells them apart under {setting('id_column')}.",
        )


def _keeps_hopping(xy: Floats) -> bool:
    """One animal may rock to and fro while it rests, but several hop where they cover most ground too."""
    starts = np.linspace(0, max(len(xy) - _JUDGED_HOPS, 0), _JUDGED_PERIODS).astype(int)
    periods = [xy[start : start + _JUDGED_HOPS] for start in starts]
    return hops(periods[len(periods) // 2]) and hops(max(periods, key=lambda period: period.std(axis=0).sum()))


def _swap_notes(tracks: Tracks, fixes: Fixes, speeds: Floats) -> Iterator[Note]:
    swaps = _swaps(fixes, _leaps(speeds))
    if not swaps:
        return
    clock, shown = tracks.clock, swaps[:_SHOWN_SWAPS]
    steps = clock.steps_at([fixes.time[one + 1] for one, _ in shown]).tolist()
    pairs = [listing([f'"{fixes.ids[fixes.individual[move]]}"' for move in pair]) for pair in shown]
    yield Note(
        "warning",
        f"Found {count(len(swaps), 'likely swap')} of identity, where two individuals leap into each other's places. "
        "From there on, each may have the other's name. Correct it in the tracker.",
        tuple(f"{pair} at {label}" for pair, label in zip(pairs, clock.labels(steps), strict=True)),
        tuple(steps),
    )


def _leaps(speeds: Floats) -> NDArray[np.intp]:
    """The moves that are far faster than is usual, and than the one before or after."""
    sample = speeds[:: len(speeds) // 100_000 + 1]
    if not sample.any():
        return np.empty(0, np.intp)
    fast = np.flatnonzero(speeds[1:-1] > 3 * np.quantile(sample[sample > 0], 0.75)) + 1
    fast = fast[speeds[fast] > 3 * np.minimum(speeds[fast - 1], speeds[fast + 1])]
    return fast[np.argsort(-speeds[fast], kind="stable")[:_MOST_LEAPS]]


def _swaps(fixes: Fixes, leaps: NDArray[np.intp]) -> list[tuple[int, int]]:
    """Pairs of leaps at one time, of which each lands where the other set off. In order of time."""
    leaps = leaps[np.lexsort((leaps, fixes.time[leaps + 1]))]
    starts, ends = fixes.coordinates[leaps], fixes.coordinates[leaps + 1]
    lengths = np.linalg.norm(ends - starts, axis=1)
    swaps: list[tuple[int, int]] = []
    for apart in range(1, _MOST_AT_ONCE):
        one, other = slice(None, -apart), slice(apart, None)
        crossed = np.maximum(*(np.linalg.norm(ends[a] - starts[b], axis=1) for a, b in ((one, other), (other, one))))
        at_once = fixes.time[leaps[one] + 1] == fixes.time[leaps[other] + 1]
        found = at_once & (crossed < 0.4 * np.minimum(lengths[one], lengths[other]))
        swaps += zip(leaps[one][found].tolist(), leaps[other][found].tolist(), strict=True)
    return sorted(swaps, key=lambda pair: fixes.time[pair[0] + 1])
