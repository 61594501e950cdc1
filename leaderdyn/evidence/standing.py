"""Who stands out from its fellows on one line of evidence, all along or in turns with a few others."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc, comb

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.evidence.lines.line import Line, Reading, Spells
from leaderdyn.evidence.stretches import Estimate, estimate, stretch_count

LEVEL = 0.05
# Another leads beside the top one if it is this near, and not surely below it.
_NEAR_THE_TOP = 0.7
_SURELY = 2.0
_OFTEN_ABOVE = 0.3
_USUAL_COMPANION = 0.2
# A lead that rotates: its leaders cover this much of the travel, and each has this part of their time.
_LEAST_COVER = 0.6
_LEAST_TURN, _LONG_TURN = 0.08, 0.2
_FEW = 4
_NEARLY_ALL = 0.9
# In a stretch of its own, one leads if it is this many standard errors above the null.
_CLEARLY = 2.5
_STRETCHES_FOR_SPELLS = 12


@dataclass(frozen=True, eq=False)
class Standing:
    """One herd on one line. The leaders are places in the tracks, and the arrays run over the herd."""

    herd: Ints
    reading: Reading
    estimate: Estimate
    null: float
    p: Floats
    """Corrected for the individuals, scales and lines that were tried."""
    leaders: tuple[int, ...] = ()
    leaders_p: float = 1
    """The p-value of naming them: that of the top one or, for a lead that rotates, of its falling to so few."""
    stretches: float = 0
    cover: float = 0
    """The share of the travel in which they lead."""
    turns: tuple[float, ...] = ()
    """If the lead rotates, each leader's share of the travel."""
    in_turns: tuple[float, ...] = ()
    """Each one's value in its own turns."""
    rival: int | None = None
    """Whom a neighbouring scale names instead."""

    @property
    def scale(self) -> int:
        return self.reading.scale

    @property
    def strength(self) -> float:
        if self.turns:
            return float(np.dot(self.turns, np.subtract(self.in_turns, self.null)))
        return float(self.estimate.value[self.herd == self.leaders[0]][0] - self.null)


def find_standing(line: Line, readings: list[Reading], herd: Ints, travel_steps: int, tries: int) -> Standing | None:
    """At the scale where the finest finding is strongest. None if no scale has stretches enough.

    Coarse scales also show what follows from a finding, such as a front that swings wide, so the finest is believed.
    """
    found = (_at_scale(line, one, herd, stretch_count(one, travel_steps), tries * len(readings)) for one in readings)
    standings = [one for one in found if one]
    led = [one for one in standings if one.leaders]
    if not led:
        return min(standings, key=lambda one: np.nanmin(one.estimate.p_above(one.null)), default=None)
    # The very finest is barely above the noise, and may have the top two in the wrong order.
    first = max((one for one in led if one.scale <= 2 * led[0].scale), key=lambda one: one.strength).leaders[0]
    agreeing = [one for one in led if first in one.leaders]
    best = max(agreeing, key=lambda one: (bool(one.turns), one.strength))
    if not best.turns:
        # A second leader has to be one at every scale, or it is only the next in line, blurred.
        top, *rest = best.leaders
        best = replace(best, leaders=(top, *(one for one in rest if all(one in other.leaders for other in agreeing))))
    beside = (one.leaders[0] for one in led if max(one.scale, best.scale) == 2 * min(one.scale, best.scale))
    return replace(best, rival=next((one for one in beside if one not in best.leaders), None))


def _at_scale(line: Line, reading: Reading, herd: Ints, count: int, tries: int) -> Standing | None:
    found = estimate(reading, herd, count, line.slight)
    if np.isfinite(found.value).sum() < 2:
        return None
    null = float(np.nanmean(found.value)) if line.null is None else line.null
    p = np.minimum(found.p_above(null + line.least / 2) * tries, 1)
    standing = Standing(herd, reading, found, null, p)
    rotating = None
    if reading.spells:
        rotating = _in_turns(standing, Spells(reading.spells.holds[:, herd], reading.spells.counts[herd]), tries)
        if rotating and not _are_followed_by_all(rotating):
            rotating = None
    elif line.has_spells and count >= _STRETCHES_FOR_SPELLS:
        rotating = _in_turns(standing, _clear_spells(line, reading, standing), tries)
        # Turns that are too few to be tested count only if they are of steering, and too long to be noise.
        if rotating and rotating.leaders_p > LEVEL and not (line.shows_steering and min(rotating.turns) >= _LONG_TURN):
            rotating = None
    return rotating or _all_along(line, standing, _is_led(line, reading, herd))


def _are_followed_by_all(rotating: Standing) -> bool:
    """Among equals too, a few happen to be in front for long. But those have only a part of the herd behind them."""
    followed = np.nansum(rotating.estimate.value[np.isin(rotating.herd, rotating.leaders)]) / rotating.cover
    return bool(followed >= min(_NEARLY_ALL, 1 - 1.5 / len(rotating.herd)))


def _is_led(line: Line, reading: Reading, herd: Ints) -> Flags:
    """Who clearly comes after one usual companion. Its high value may come from times when that one was missing."""
    if reading.direct is None or line.null is None:
        return np.zeros(len(herd), dtype=bool)
    sums, weights = reading.direct[:, herd[:, None], herd]
    is_usual = weights > _USUAL_COMPANION * weights.max(axis=1, keepdims=True)
    return (is_usual & (sums < (line.null - line.least) * weights)).any(axis=1)


def _all_along(line: Line, standing: Standing, is_led: Flags) -> Standing:
    found, excess = standing.estimate, np.nan_to_num(standing.estimate.value - standing.null, nan=-np.inf)
    excess[is_led] = -np.inf
    sure = np.flatnonzero((standing.p <= LEVEL) & (excess >= line.least))
    if not len(sure):
        return standing
    top, *rest = sure[np.argsort(-excess[sure], kind="stable")]
    # One who is higher, though less sure, may be the leader. Then the next in line must not be named.
    if any(excess[one] > excess[top] and not _is_below(found, one, top) for one in range(len(excess))):
        return standing
    chosen = [
        top,
        *(one for one in rest if excess[one] >= _NEAR_THE_TOP * excess[top] and not _is_below(found, one, top)),
    ]
    if len(chosen) > max(1, len(excess) // 2):
        return standing
    seen = found.by_stretch[np.isfinite(found.by_stretch[:, chosen]).any(axis=1)]
    cover = np.isin(np.nanargmax(seen, axis=1), chosen).mean()
    leaders = tuple(standing.herd[chosen].tolist())
    return replace(standing, leaders=leaders, leaders_p=standing.p[top], stretches=found.stretches[top], cover=cover)


def _is_below(found: Estimate, one: int, top: int) -> bool:
    """On the stretches in which both were measured. Without those, it cannot be shown to be the top one's equal."""
    gaps = found.by_stretch[:, top] - found.by_stretch[:, one]
    gaps = gaps[np.isfinite(gaps)]
    return (
        len(gaps) < 3
        or (gaps < 0).mean() < _OFTEN_ABOVE
        or bool(gaps.mean() > _SURELY * gaps.std(ddof=1) / np.sqrt(len(gaps)))
    )


def _clear_spells(line: Line, reading: Reading, standing: Standing) -> Spells:
    """Who leads in each stretch by itself, against the scatter between the halves of stretches."""
    values, herd = standing.estimate.by_stretch, standing.herd
    halves = estimate(reading, herd, 2 * len(values), line.slight).by_stretch
    gaps = abs(halves[::2] - halves[1::2])
    # For normal scatter, the median gap is 1.35 standard errors of their mean.
    error = np.nanmedian(gaps) / 1.35 if np.isfinite(gaps).any() else np.inf
    excess = np.nan_to_num(values - standing.null, nan=-np.inf)
    winner = excess.argmax(axis=1)
    is_clear = excess.max(axis=1) >= max(line.least, _CLEARLY * error)
    # While a usual leader is missing, the next in line would win.
    usual = np.bincount(winner[is_clear], minlength=len(herd)).argmax()
    is_clear &= np.isfinite(values[:, usual])
    holds = (winner[:, None] == np.arange(len(herd))) & is_clear[:, None]
    # One who is hardly ahead of the usual leader may be its follower, and luck.
    holds &= (excess - np.maximum(excess[:, [usual]], 0) >= _CLEARLY * error) | (np.arange(len(herd)) == usual)
    winners = winner[holds.any(axis=1)]
    return Spells(holds.astype(float), np.bincount(winners[np.diff(winners, prepend=-1) != 0], minlength=len(herd)))


def _in_turns(standing: Standing, spells: Spells, tries: int) -> Standing | None:
    """A few who share most of the travel. The null gives each spell to any of the herd."""
    size, time = len(standing.herd), spells.holds.sum(axis=0)
    chosen = np.flatnonzero(time > max(_LEAST_TURN * time.sum(), 1))
    chosen = chosen[np.argsort(-time[chosen], kind="stable")]
    cover = float(np.minimum(spells.holds[:, chosen].sum(axis=1), 1).mean())
    if not 2 <= len(chosen) <= min(size - 1, max(_FEW, size // 3)) or cover < _LEAST_COVER:
        return None
    theirs, every = int(spells.counts[chosen].sum()), int(spells.counts.sum())
    p = min(1.0, comb(size, len(chosen)) * bdtrc(theirs - 1, every, len(chosen) / size) * tries / size)
    if p > LEVEL and (2 * len(chosen) > size or every > 3 * len(chosen)):
        return None
    leaders = tuple(standing.herd[chosen].tolist())
    by_stretch = np.nan_to_num(standing.estimate.by_stretch[:, chosen])
    holds = spells.holds[:, chosen].reshape(len(by_stretch), -1, len(chosen)).sum(axis=1)
    return replace(
        standing,
        leaders=leaders,
        leaders_p=p,
        in_turns=tuple((by_stretch * holds).sum(axis=0) / holds.sum(axis=0)),
        stretches=theirs,
        cover=cover,
        turns=tuple(time[chosen] / len(spells.holds)),
    )
