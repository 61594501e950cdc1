"""Whether several files are parts of one recording, or trials that each have their own clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks.choices import setting
from leaderdyn.tracks.fixes import Fixes, pool
from leaderdyn.tracks.model import Note
from leaderdyn.tracks.preview import Preview

BY_FILE = "file"
"""The value of `session_column` that makes each file a session."""


@dataclass(frozen=True)
class Part:
    """The fixes of one file or sheet."""

    fixes: Fixes
    folder: str


def combine(parts: Sequence[Part], by_file: bool, preview: Preview) -> Fixes:
    """All parts as one, unless that would make separate trials look simultaneous."""
    if len(parts) == 1:
        return parts[0].fixes
    if by_file:
        preview.found["session_column"] = BY_FILE
        text = "Each file, or each folder of individuals, is a session. The same id is taken to be the same individual."
        return pool([_as_session(part) for part in parts]).noting(Note("warning", text))
    fixes = pool([part.fixes for part in parts])
    if fixes.time_kind in ("utc", "local") or len(fixes.session_names) > 1:
        return fixes
    _require_one_clock(parts, preview)
    groups = [part.fixes for part in parts if len(part.fixes.ids) > 1]
    folders = {part.folder for part in parts}
    text = f"The {count(len(parts), 'file')} have no dates, and were taken to share one clock."
    if len({frozenset(group.ids) for group in groups}) > 1 or 1 < len(folders) < len(parts):
        several = listing([group.name for group in groups] or sorted(folders), most=3)
        return fixes.noting(Note("warning", f"{text} If {several} are separate trials, open them as such (--each)."))
    return fixes.noting(Note("guessed", text))


def _as_session(part: Part) -> Fixes:
    name = part.folder if len(part.fixes.ids) == 1 else f"{part.folder}/{part.fixes.name}".lstrip("/")
    return replace(part.fixes, session=np.zeros_like(part.fixes.individual), session_names=(name,))


def _require_one_clock(parts: Sequence[Part], preview: Preview) -> None:
    """Refuse files that give one id a track for mostly the same period."""
    periods: dict[str, list[tuple[float, float, str]]] = {}
    for fixes in (part.fixes for part in parts):
        spans = pd.Series(fixes.time).groupby(fixes.individual).agg(["min", "max"])
        for individual, start, end in spans.itertuples():
            name = fixes.ids[individual]
            for other_start, other_end, other in periods.setdefault(name, []):
                shared = min(end, other_end) - max(start, other_start)
                if name and shared > 0.5 * min(end - start, other_end - other_start):
                    preview.offers["session_column"] = [BY_FILE]
                    raise InputError(
                        f'{other} and {fixes.name} both have a track of "{name}" for the same times, so they are '
                        "separate trials, or copies of one. Open them as separate trials (--each). If each "
                        f'id is always the same individual, you can set {setting("session_column")} to "{BY_FILE}".'
                    )
            periods[name].append((start, end, fixes.name))
