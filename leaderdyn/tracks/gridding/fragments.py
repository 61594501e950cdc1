"""Far more ids than animals, as a tracker gives when it loses an animal and finds it again under a new id."""

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.model import Note

# Collars are put on and taken off over the years, so more of them are ordinary.
_TIMES_AS_MANY = {"video": 1.5, "collars": 4}
_FEWEST_TO_REFUSE = 20


def fragments(fixes: Fixes) -> str:
    """For sorted fixes, the sentences that name this cause, or none."""
    tracks, together = _tracks_and_most_at_once(fixes)
    if tracks <= max(_TIMES_AS_MANY["collars" if fixes.has_dates else "video"] * together, together + 1):
        return ""
    return (
        f"There are {count(tracks, 'track')}, but never more than {together:,} at once, so they are probably "
        f"fragments{', or animals that were followed at different times' * fixes.has_dates}. "
        "Join the fragments of each animal in the tracker to learn which one leads. "
    )


def checked_for_fragments(fixes: Fixes) -> Fixes:
    if not (cause := fragments(fixes)):
        return fixes
    tracks, together = _tracks_and_most_at_once(fixes)
    if together == 1 and tracks >= _FEWEST_TO_REFUSE:
        raise InputError(f"{fixes.name}: no two ids were ever recorded at the same time. {cause.strip()}")
    return fixes.noting(Note("warning", f"{cause}Until then, each counts as an individual."))


def _tracks_and_most_at_once(fixes: Fixes) -> tuple[int, int]:
    """Of the trial with the most tracks to an animal, since each trial may have a group of its own."""
    firsts = np.flatnonzero(np.r_[True, fixes.track_ends()])
    starts, ends = fixes.time[firsts], fixes.time[np.r_[firsts[1:], len(fixes.time)] - 1]
    trial = np.zeros(len(firsts), int) if fixes.session is None else fixes.session[firsts]
    counts = []
    for own in (trial == one for one in np.unique(trial)):
        begun = np.sort(starts[own])
        present = np.searchsorted(begun, begun, side="right") - np.searchsorted(np.sort(ends[own]), begun)
        counts.append((int(own.sum()), int(present.max())))
    return max(counts, key=lambda pair: pair[0] / pair[1])
