"""From the settings to windows that suit the tracks."""

import numpy as np

from leaderdyn.core.errors import InputError
from leaderdyn.core.memo import once_for_each
from leaderdyn.core.wording import duration
from leaderdyn.following.costs import estimate
from leaderdyn.following.neighbours import nearest_distances, row_medians
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings, in_steps
from leaderdyn.tracks.model import Tracks

ROUND_WINDOWS = (10, 20, 30, 40, 60, 80, 120, 200, 300)
# Below this a window has too few steps for a steady score, whatever the delay.
_SHORTEST_WANTED = 30
_FEWEST_DELAYS = 3
_FEWEST_LONG_WINDOWS = 12
_SAMPLES = 400


def resolve_windows(tracks: Tracks, settings: Settings) -> Windows:
    """The one window that the settings ask for, in steps."""
    tracks.require_group()
    length, shift, band = (in_steps(settings, name, tracks.clock) for name in ("window", "shift", "band"))
    if not length:
        length = suggested_window(tracks, settings.method)
        room = tracks.clock.typical_session // (_FEWEST_LONG_WINDOWS * length)
        length *= max(1, min(settings.detector.window_factor, room))
    return Windows.of(length, shift, band)


def plan_windows(tracks: Tracks, settings: Settings) -> list[Windows]:
    """The windows to try, shortest first. Refuses at once if nothing could be found in any."""
    lengths: list[int | str | None] = [settings.window]
    if settings.window == "auto" and settings.method == "published":
        tracks.require_group()
        suggested = suggested_window(tracks, settings.method)
        longest = min(max(200, 2 * suggested), tracks.clock.typical_session // 2)
        lengths = [length for length in ROUND_WINDOWS if length <= longest] or [suggested]
    usable, refusals = [], []
    for length in lengths:
        try:
            usable.append(_usable_windows(tracks, settings.model_copy(update={"window": length})))
        except InputError as refusal:
            refusals.append(refusal)
    if not usable:
        raise refusals[0]
    return usable


def affordable_windows(tracks: Tracks, settings: Settings) -> list[Windows]:
    """The planned windows. Refuses at once if trying them would not fit in memory."""
    candidates = plan_windows(tracks, settings)
    estimate(tracks, settings, candidates).require_room()
    return candidates


def _usable_windows(tracks: Tracks, settings: Settings) -> Windows:
    windows = resolve_windows(tracks, settings)
    if not (windows.complete(tracks).sum(axis=1) >= 2).any():
        raise InputError(
            f"No two individuals have a whole window of {windows.length:,} steps without a gap. "
            "Choose a shorter window, or fill longer gaps (--max-gap)."
        )
    return windows


def suggested_window(tracks: Tracks, method: str = "screened") -> int:
    """Ten times the steps that it takes to reach one's nearest neighbour while the group travels.

    That time is about a follower's delay, so the band just holds it. The window is a round number, and
    leaves room for four in a typical session. Screening needs a few delays in a window, so it may take a third.
    """
    typical = tracks.clock.typical_session
    delay = neighbour_delay(tracks)
    wanted = max(_SHORTEST_WANTED, 10 * delay)
    window = min(ROUND_WINDOWS, key=lambda window: abs(np.log(window / wanted)))
    room = [fits for fits in (min(typical, 5), *ROUND_WINDOWS) if fits <= max(5, typical // 4)]
    needed = min(round(_FEWEST_DELAYS * delay), typical // 3) if method == "screened" else 0
    return max(2, min(window, max(room[-1], needed)))


@once_for_each
def neighbour_delay(tracks: Tracks) -> float:
    """The steps that it takes to reach one's nearest neighbour in the fastest quarter of the time, or 0 at rest."""
    # Speed is taken over several steps, so that position error does not pass for travel.
    stride = 5
    usable = [np.arange(start, end - stride) for start, end in tracks.clock.sessions]
    steps = np.concatenate(usable)
    steps = steps[:: max(1, len(steps) // _SAMPLES)]
    seen = (tracks.observed[:, steps] & tracks.observed[:, steps + stride]).T
    steps, seen = steps[seen.sum(axis=1) >= 2], seen[seen.sum(axis=1) >= 2]
    here, later = (tracks.positions[:, steps + ahead].swapaxes(0, 1) for ahead in (0, stride))
    speed = row_medians(np.linalg.norm(later - here, axis=2)) / stride
    gap = row_medians(nearest_distances(np.where(seen[:, :, None], here, np.nan)))
    if not speed.any():
        return 0
    travelling = speed >= np.quantile(speed[speed > 0], 0.75)
    return float(np.median(gap[travelling] / speed[travelling]))


def window_reason(tracks: Tracks, settings: Settings, window: int) -> str:
    """Why the window is what it is, for a sentence on the page."""
    clock = tracks.clock
    if settings.window not in (None, "auto"):
        return f"The window of {clock.both(window)} was given in the settings."
    if settings.window == "auto" and settings.method == "published":
        return f"Of the windows tried, {clock.both(window)} gave the strongest following within factions."
    delay = neighbour_delay(tracks)
    reach = f"{delay:.2g} steps" if clock.step_seconds is None else duration(delay * clock.step_seconds)
    limit = ""
    if settings.detector.window_factor > 1:
        limit = f", or up to {settings.detector.window_factor} times more for this network if there is room"
    elif window < min(10 * delay, ROUND_WINDOWS[-1]) * 0.7 or window < _SHORTEST_WANTED:
        limit = f", but {'four' if 4 * window <= tracks.clock.typical_session else 'three'} must fit in a session"
    elif not _SHORTEST_WANTED <= 10 * delay <= ROUND_WINDOWS[-1]:
        limit = f", within {_SHORTEST_WANTED} to {ROUND_WINDOWS[-1]} steps"
    return (
        f"The window is {clock.both(window)}. On the move, it takes about {reach} to reach one's nearest neighbour, "
        f"and a window should be ten times that{limit}. It was chosen before any leader was looked for."
    )
