"""Leaving out the fixes that cannot be used, and putting the others in order."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from leaderdyn.errors import InputError
from leaderdyn.tracks import limits
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import Note
from leaderdyn.wording import count, listing


def clean(fixes: Fixes) -> Fixes:
    """Complete fixes, sorted by individual and time, with two or more for each individual."""
    fixes = fixes.without(np.isnan(fixes.time), "with no readable time")
    fixes = fixes.without(np.array([not name for name in fixes.ids])[fixes.individual], "with no id")
    named = np.bincount(fixes.individual, minlength=len(fixes.ids)) > 0
    fixes = fixes.without(np.isnan(sum(fixes.coordinates.T)), "with no readable position")
    fixes = _on_the_globe(fixes) if fixes.degrees else _noting_zeros(fixes)
    fixes = _without_repeats(_sorted(fixes))

    alone = (np.bincount(fixes.individual) == 1)[fixes.individual]
    if alone.all():
        raise InputError(
            f"{fixes.name}: no individual has more than one fix, so there are no tracks. "
            f"Check {setting('id_column')}: it should name the individual, not the row."
        )
    fixes = fixes.without(alone, "whose id has no other fix, as with a total or a misspelt name")
    present = np.bincount(fixes.individual, minlength=len(fixes.ids)) > 0
    if present.sum() > limits.MAX_INDIVIDUALS:
        raise InputError(
            f"{fixes.name}: there are {present.sum():,} different ids, and the limit is "
            f"{limits.MAX_INDIVIDUALS:,} individuals. Check {setting('id_column')}, or keep fewer "
            "individuals."
        )
    if lost := [f'"{fixes.ids[index]}"' for index in np.flatnonzero(named & ~present)]:
        text = f"Left out {count(len(lost), 'individual')} with no track: {listing(lost)}."
        fixes = fixes.noting(Note("dropped", text))
    ids = tuple(fixes.ids[index] for index in np.flatnonzero(present))
    return replace(fixes, ids=ids, individual=(np.cumsum(present, dtype=np.int32) - 1)[fixes.individual])


def _sorted(fixes: Fixes) -> Fixes:
    next_individual = np.diff(fixes.individual)
    if np.where(next_individual == 0, np.diff(fixes.time) >= 0, next_individual > 0).all():
        return fixes
    return fixes.take(np.lexsort((fixes.time, fixes.individual)))


def _at_origin(fixes: Fixes) -> NDArray[np.bool_]:
    return (fixes.coordinates[:, 0] == 0) & (fixes.coordinates[:, 1] == 0)


def _same_time(fixes: Fixes) -> NDArray[np.bool_]:
    return (np.diff(fixes.time) == 0) & (np.diff(fixes.individual) == 0)


def _on_the_globe(fixes: Fixes) -> Fixes:
    fixes = fixes.without(_at_origin(fixes), "at exactly 0, 0, where receivers put a failed fix")
    longitude, latitude = fixes.coordinates[:, :2].T
    outside = (longitude < -180) | (longitude > 360) | (np.abs(latitude) > 90)
    if outside.mean() > 0.25:
        first = int(outside.argmax())
        raise InputError(
            f"{fixes.place(first)}: longitude {longitude[first]:g}, latitude {latitude[first]:g} is not on "
            f"the globe, like {count(int(outside.sum()), 'row')} in all. If the columns are swapped, rename "
            f"them. If they are not degrees, set {setting('coordinates')} to planar."
        )
    return fixes.without(outside, "with a longitude or latitude that is not on the globe")


def _noting_zeros(fixes: Fixes) -> Fixes:
    zero = _at_origin(fixes)
    # Everyone may start from the origin.
    if zero.sum() <= len(fixes.ids):
        return fixes
    text = (
        f"Kept {count(int(zero.sum()), 'row')} at exactly 0, 0. "
        "If that is how your tracker marks a lost individual, empty those cells."
    )
    return fixes.noting(Note("warning", text, fixes.places(zero)))


def _without_repeats(fixes: Fixes) -> Fixes:
    same_place = (fixes.coordinates[1:] == fixes.coordinates[:-1]).all(axis=1)
    fixes = fixes.without(np.r_[False, _same_time(fixes) & same_place], "repeating another row")
    clash = _same_time(fixes)
    # Nothing tells which of two positions is right, and keeping the first would depend on the rows' order.
    clashing = np.r_[False, clash] | np.r_[clash, False]
    if clashing.sum() > max(0.2 * len(clashing), 4):
        first = int(clash.argmax())
        source = fixes.sources[fixes.source[first]]
        raise InputError(
            f'{source.name}, column "{source.time_column}": {clashing.sum():,} rows put an individual in '
            f"two places at one time, such as {fixes.place(first)} and {fixes.place(first + 1)}. The times "
            "may have lost their seconds or dates, or start again in each trial. Export whole times, give "
            f"one trial at a time, or check {setting('id_column')} and {setting('time_column')}."
        )
    return fixes.without(clashing, "that put an individual in two places at one time")
