"""What an analysis will take, before it is begun."""

from dataclasses import dataclass

from leaderdyn.core.errors import InputError
from leaderdyn.core.memory import memory_limit
from leaderdyn.core.threads import thread_count
from leaderdyn.core.wording import duration
from leaderdyn.following.network import USUAL_NEIGHBOURS
from leaderdyn.following.windows import Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

MAX_SCORES = 1_000_000_000
# Fitted to the runs of benchmarks/waits.py. Other computers differ by a factor of two or so.
_SECONDS_PER_CELL = 0.4e-9
_SECONDS_PER_SCORE = 100e-9
_SECONDS_PER_POSITION = 350e-9
_BYTES_PER_SMOOTHED_PATH = 150
_BYTES_PER_POSITION = 50
_BYTES_AT_REST = 400e6


@dataclass(frozen=True)
class Cost:
    comparing_seconds: float
    other_seconds: float
    scores: int
    memory: float

    @property
    def seconds(self) -> float:
        return self.comparing_seconds + self.other_seconds

    @property
    def comparing_share(self) -> float:
        """The share of the time to find the factions, which takes about half of the rest, that goes to the scores."""
        return self.comparing_seconds / (self.comparing_seconds + self.other_seconds / 2)

    def __str__(self) -> str:
        unit = 3600 if self.seconds >= 3600 else 60 if self.seconds >= 60 else 1
        roughly = duration(unit * float(f"{self.seconds / unit:.1g}"))
        return f"This should take about {roughly}, and {self.memory / 1e9:.1f} GB of memory."

    def require_room(self) -> None:
        advice = (
            "Read the tracks with longer steps (--step), for a shorter period, or with fewer individuals; "
            "or choose a longer window or shift."
        )
        if self.scores > MAX_SCORES:
            raise InputError(f"This needs {self.scores:,} scores, and one analysis may hold {MAX_SCORES:,}. {advice}")
        if self.memory > (room := memory_limit()):
            raise InputError(
                f"This needs about {self.memory / 1e9:.1f} GB of memory, and there are {room / 1e9:.1f} GB. {advice}"
            )


def estimate(tracks: Tracks, settings: Settings, candidates: list[Windows]) -> Cost:
    """For trying all these windows, of which the best so far is held beside the one at hand."""
    size, cores = len(tracks.ids), thread_count()
    pairs, positions = size * (size - 1) // 2, size * tracks.steps
    detector = settings.detector
    if settings.is_screened and settings.step("move_alike"):
        pairs = min(pairs, USUAL_NEIGHBOURS * size // 2)
    counts = [len(windows.starts(tracks)) if detector.by_windows else tracks.steps for windows in candidates]
    cells = pairs * sum(count * detector.cells(windows) for count, windows in zip(counts, candidates, strict=True))
    held = sum(sorted(counts)[-2:]) * (8 * pairs * detector.by_windows + _BYTES_PER_SMOOTHED_PATH * size)
    return Cost(
        cells * _SECONDS_PER_CELL / cores,
        sum(counts) * pairs * _SECONDS_PER_SCORE / cores + positions * _SECONDS_PER_POSITION,
        detector.by_windows * max(counts) * pairs,
        _BYTES_AT_REST + positions * _BYTES_PER_POSITION + held,
    )
