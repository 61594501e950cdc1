"""The simple ratio index of each pair, and its test against day permutations (Spiegel et al. 2016)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import false_discovery_control

from leaderdyn.company.radii import Radii
from leaderdyn.company.subgroups import Labels, label_subgroups
from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.compiling import compiled
from leaderdyn.core.progress import report
from leaderdyn.core.threads import in_threads
from leaderdyn.tracks.model import Tracks

DAY = 86_400
BLOCK_DAYS = 7
"""Days are shuffled within runs of about so many, so that a range may drift with the season."""
FEWEST_DAYS = 5
"""With fewer, a pair's days fall back into step too often for any p-value to be small."""
FALSE_DISCOVERY_RATE = 0.05
# Days are swapped only if their fixes fall at the same times, to within this many seconds.
_SAME_TIME = 600
# A draw takes at most about so many pairs times steps, by leaving out steps; and all draws hold so many values.
_DRAW_CELLS, _FEWEST_STEPS, _MOST_STEPS = 6_000_000, 300, 10_000
_MOST_VALUES, _FEWEST_DRAWS = 20_000_000, 99


@dataclass(frozen=True, eq=False)
class DayTest:
    """The arrays run over the pairs."""

    days: int
    draws: int
    chance: Floats
    """The mean share of their common time that two spend together in the draws."""
    p: Floats
    associated: Flags


def association_table(labels: Labels, tracked: Flags, ids: tuple[str, ...], test: DayTest | None) -> pd.DataFrame:
    """Steps in one subgroup, over steps at which either was `tracked`. `labels` are -1 at the other steps."""
    a, b = np.triu_indices(len(ids), 1)
    together, both = _count(labels)
    own = tracked.sum(axis=1)
    either = own[a] + own[b] - both
    either = np.where(either, either, np.nan)
    names, unknown = pd.array(ids, dtype="str"), np.full(len(a), np.nan)
    return pd.DataFrame(
        {
            "a": names.take(a),
            "b": names.take(b),
            "simple_ratio": together / either,
            "together_steps": together,
            "both_steps": both,
            "chance": test.chance * both / either if test else unknown,
            "p": np.where(both, test.p, np.nan) if test else unknown,
            "associated": pd.array(test.associated if test else unknown, dtype="boolean"),
        }
    )


def permute_days(tracks: Tracks, chosen: Flags, radii: Radii, draws: int, seed: int) -> DayTest | None:
    """Each keeps its places and its hours, but on other days. None if there are too few days."""
    size, clock = len(tracks.ids), tracks.clock
    pairs = size * (size - 1) // 2
    steps = np.flatnonzero(chosen & (tracks.observed.sum(axis=0) > 1))
    if clock.step_seconds is None or len(np.unique(clock.times[steps] // DAY)) < FEWEST_DAYS:
        return None
    grid, block = _by_day(tracks, steps, int(np.clip(_DRAW_CELLS // pairs, _FEWEST_STEPS, _MOST_STEPS)))
    if np.bincount(block).max() < FEWEST_DAYS:
        return None
    days, slots = grid.shape
    places = np.where((grid >= 0)[:, :, None], tracks.positions[:, grid], np.nan)
    # A day on which an individual was not tracked stays where it is.
    is_tracked = ~np.isnan(places[..., 0]).all(axis=2)
    pools = np.where(is_tracked, block, days + np.arange(days))
    homes, rows = np.argsort(pools, axis=1, kind="stable"), np.arange(size)[:, None]

    def shares(rng: np.random.Generator | None) -> Floats:
        source = np.empty_like(homes)
        source[rows, homes] = np.argsort(pools + rng.random(pools.shape), axis=1) if rng else homes
        shuffled = places[rows, source].reshape(size, days * slots, -1)
        together, both = _count(label_subgroups(shuffled, np.arange(days) * slots, radii))
        return (together / np.where(both, both, np.nan)).astype(np.float32)

    draws = min(draws, max(_FEWEST_DRAWS, _MOST_VALUES // pairs))
    values = np.empty((draws + 1, pairs), np.float32)
    for at, found in enumerate(in_threads(shares, [None, *np.random.default_rng(seed).spawn(draws)])):
        values[at] = found
        report(at / draws)
    # A draw in which two have no common time tells nothing in their favour.
    np.copyto(values, np.nan_to_num(values[0]), where=np.isnan(values))
    p = (values >= values[0]).mean(axis=0)
    chance = values[1:].mean(axis=0, dtype=float)
    associated = _are_discoveries(values, one_step=1 / (grid >= 0).sum()) & (p <= FALSE_DISCOVERY_RATE)
    return DayTest(days, draws, chance, p, associated)


def _by_day(tracks: Tracks, steps: Ints, most: int) -> tuple[Ints, Ints]:
    """(days, times of day): about `most` of the steps, or -1; and each day's block."""
    interval = min(tracks.clock.interval, DAY)
    dates, seconds = np.divmod(tracks.clock.times[steps] + 1e-4, DAY)
    _, first, day = np.unique(dates, return_index=True, return_inverse=True)
    phase = seconds[first] % interval // _SAME_TIME
    block = np.empty(len(first), dtype=np.int64)
    blocks = [
        part
        for alike in (np.flatnonzero(phase == one) for one in np.unique(phase))
        for part in np.array_split(alike, max(1, len(alike) // BLOCK_DAYS))
    ]
    for number, part in enumerate(blocks):
        block[part] = number
    # Each block keeps other times of day, so that thinning favours none.
    every = -(-len(steps) // most)
    slot, rest = np.divmod((seconds // interval).astype(np.int64) + block[day], every)
    slot = slot - -(-block[day] // every)
    kept = rest == 0
    (days, day), (slots, slot) = (np.unique(index[kept], return_inverse=True) for index in (day, slot))
    grid = np.full((len(days), len(slots)), -1)
    grid[day, slot] = steps[kept]
    return grid, np.unique(block[days], return_inverse=True)[1]


def _are_discoveries(values: NDArray[np.float32], one_step: float) -> Flags:
    """By Benjamini and Hochberg's rule. A few draws give p-values too coarse for it, so all pairs pool theirs."""
    values -= values.mean(axis=0)
    values /= values.std(axis=0) + one_step
    own, pooled = values[0].copy(), values.ravel()
    pooled.sort()
    return false_discovery_control(1 - pooled.searchsorted(own) / len(pooled)) <= FALSE_DISCOVERY_RATE


def _count(labels: Labels) -> tuple[Ints, Ints]:
    """For each pair, the steps in one subgroup, and those at which both have a label."""
    together, both = np.empty((2, len(labels) * (len(labels) - 1) // 2), np.int64)
    _count_pairs(np.ascontiguousarray(labels), together, both)
    return together, both


@compiled
def _count_pairs(labels: Labels, together: Ints, both: Ints) -> None:
    size, steps = labels.shape
    pair = 0
    for one in range(size):
        for other in range(one + 1, size):
            own, theirs = labels[one], labels[other]
            same = seen = 0
            for step in range(steps):
                is_seen = (own[step] >= 0) & (theirs[step] >= 0)
                same += is_seen & (own[step] == theirs[step])
                seen += is_seen
            together[pair], both[pair] = same, seen
            pair += 1
