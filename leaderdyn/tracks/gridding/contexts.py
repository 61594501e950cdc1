"""From a label on each fix to the context of the whole group at each step."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import percent
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import UNKNOWN_LABELS, Note, Tracks

MOST_CONTEXTS = 100
_FEW_DISAGREE = 0.05


def with_context(tracks: Tracks, fixes: Fixes, column: str) -> Tracks:
    """A step has the commonest label of its fixes. One with no fix has that of the step before, within a session."""
    place, clock, names = f'{setting("context_column")} cannot be "{column}"', tracks.clock, fixes.context_names
    if fixes.context is None:
        raise InputError(f"{place}: only a table with a row for each fix has columns of contexts. Leave it out.")
    if len(names) > MOST_CONTEXTS:
        raise InputError(
            f"{place}: it has {len(names):,} values, and the limit is {MOST_CONTEXTS}. Group them into a few."
        )
    voted, winners, disagreeing = _commonest(clock.steps_at(fixes.time), fixes.context, names)
    own = np.unique(fixes.individual.astype(np.int64) * len(names) + fixes.context)
    one_label_each = len(own) == len(np.unique(fixes.individual))
    if disagreeing > _FEW_DISAGREE and one_label_each:
        raise InputError(
            f"{place}: it tells the individuals apart, and not times. Give it as an attribute (--attributes)."
        )
    codes = np.full(tracks.steps, -1)
    codes[voted] = winners
    has_code = np.isin(np.arange(tracks.steps), np.r_[clock.session_starts, voted])
    codes = codes[np.maximum.accumulate(np.arange(tracks.steps) * has_code)]
    edges = np.flatnonzero(np.diff(codes, prepend=-2, append=-2)).tolist()
    periods = tuple((first, end, names[codes[first]]) for first, end in pairwise(edges) if codes[first] >= 0)
    text = (
        f'"{column}" differs within the group for {percent(disagreeing)} of the fixes. A step has its commonest value.'
    )
    notes = [Note("warning" if disagreeing > _FEW_DISAGREE else "changed", text)] if disagreeing > 0 and periods else []
    return replace(tracks, contexts={column: periods}, notes=(*tracks.notes, *notes))


def _commonest(
    steps: NDArray[np.intp], labels: NDArray[np.int32], names: tuple[str, ...]
) -> tuple[NDArray[np.intp], NDArray[np.intp], float]:
    """The steps that have fixes, the commonest known label of each or -1, and the share of known labels that differ."""
    keys, counts = np.unique(steps * len(names) + labels, return_counts=True)
    step, label = np.divmod(keys, len(names))
    is_known = np.array([name.casefold() not in UNKNOWN_LABELS for name in names])[label]
    votes = counts * is_known
    order = np.lexsort([votes, step])
    winners = order[np.append(np.diff(step[order]) != 0, True)]
    disagreeing = 1 - votes[winners].sum() / max(1, votes.sum())
    return step[winners], np.where(is_known, label, -1)[winners], disagreeing
