"""Sessions that the source names, such as trials: whether to trust them, and laying them one after another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from leaderdyn.core.arrays import Floats
from leaderdyn.core.wording import count
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import EXAMPLES, Fixes
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.preview import Preview

_FEWEST_FIXES = 2


def with_trials_in_order(fixes: Fixes, preview: Preview) -> Fixes:
    """Fixes whose named sessions do not overlap in time. A guessed column that does not fit is given up."""
    if fixes.session is None:
        return fixes
    rows = pd.DataFrame({"session": fixes.session, "individual": fixes.individual, "time": fixes.time}, copy=False)
    extents = rows.groupby("session")["time"].agg(["min", "max"])
    if len(extents) == 1:
        return replace(fixes, session=None)
    in_time = extents.sort_values("min")
    overlap = bool((in_time["min"].to_numpy()[1:] <= in_time["max"].to_numpy()[:-1]).any())
    if guess := fixes.session_guess:
        if not _are_trials(rows, overlap, guess.sure):
            why = "overlap in time" if overlap else "cover too few rows each"
            text = (
                f'The column "{guess.column}" was not used, as its values {why}: all rows count as one group '
                f"on one clock. If it names separate trials, give it under {setting('session_column')}."
            )
            return replace(fixes, session=None).noting(Note("warning" if guess.sure else "guessed", text))
        preview.found["session_column"] = guess.column
        text = f'Took "{guess.column}" as session. If that is wrong, set {setting("session_column")} to "none".'
        fixes = fixes.noting(Note("guessed", text))
    if not overlap:
        return fixes
    extents = in_time if fixes.has_dates else extents
    shifts = np.zeros(len(fixes.session_names))
    waits = np.diff(np.unique(fixes.time))
    step = float(np.median(waits)) if len(waits) else 1
    shifts[extents.index] = round_shifts(extents["min"].to_numpy(), extents["max"].to_numpy(), step)
    note = Note(
        "changed",
        f"Laid {count(len(extents), 'session')} one after another. As their times overlap, "
        f"{np.count_nonzero(shifts):,} got new times. The same id in two of them is one individual.",
        tuple(
            f'"{fixes.session_names[index]}" starts at {fixes.moment(start + shifts[index])}'
            for index, start in extents["min"][shifts[extents.index] > 0].head(EXAMPLES).items()
        ),
    )
    return replace(fixes, time=fixes.time + shifts[rows["session"].to_numpy()]).noting(note)


def _are_trials(rows: pd.DataFrame, overlap: bool, sure: bool) -> bool:
    """Whether the values part recordings of a group, and do not label rows, behaviours or single collars."""
    tracks = rows.groupby(["session", "individual"]).size()
    members = tracks.groupby("session").size()
    individuals = rows["individual"].nunique()
    if tracks.median() < (_FEWEST_FIXES if sure else 5 * _FEWEST_FIXES):
        return False
    if not overlap:
        return True
    # Only a clock that starts again puts an individual in two sessions at one time.
    within = rows.drop_duplicates()
    if within.duplicated(["individual", "time"]).mean() > 0.1:
        return True
    return bool(sure and len(tracks) == individuals and members.median() >= 2)


def round_shifts(starts: Floats, ends: Floats, step: float) -> Floats:
    """Round amounts that put each period after the one before. One that is there already keeps its times."""
    unit = 10 ** np.ceil(np.log10(max(float(np.median(ends - starts)) / 100, step, 1)))
    shifts = np.zeros(len(starts))
    for index in range(1, len(starts)):
        if (excess := ends[index - 1] + shifts[index - 1] - starts[index]) >= 0:
            shifts[index] = (np.ceil(excess / unit) + 1) * unit
    return shifts
