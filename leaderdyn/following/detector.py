"""What turns tracks into a following network. `settings.DETECTORS` lists the detectors."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.progress import phase
from leaderdyn.core.stages import stage
from leaderdyn.following.costs import estimate
from leaderdyn.following.likeness import SmoothedPaths, drop_unlike, smooth_paths
from leaderdyn.following.network import Network, following_network
from leaderdyn.following.surrogates import Surrogates
from leaderdyn.following.windows import Spans, Windows, window_spans
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Screenable:
    """What screening needs beside the network."""

    by_window: Network
    """One graph for each window of the whole recording."""
    window: Ints
    """The window that each span of the network stands for."""
    surrogates: Surrogates


class Detector(ABC):
    shows: ClassVar[str] = "who is followed"
    """What its leaders are, as words that can follow "The timeline shows"."""
    uses: ClassVar[tuple[str, ...]] = ()
    """The settings of its own."""
    threshold: ClassVar[str]
    """The setting that decides what is an edge."""
    threshold_unit: ClassVar[str] = ""
    window_factor: ClassVar[int] = 1
    """How many times the suggested window it likes, where there is room."""
    by_windows: ClassVar[bool] = False
    """Only a `WindowDetector` can choose its window, be screened, and show one pair's scores."""

    @abstractmethod
    def network(
        self, tracks: Tracks, windows: Windows, chosen: Flags, settings: Settings
    ) -> tuple[Network, Screenable | None]:
        """The network over the `chosen` steps."""

    @abstractmethod
    def variations(self, windows: Windows, settings: Settings) -> list[dict[str, Any]]:
        """Other reasonable settings, each as its changes, at which a finding should hold."""

    @abstractmethod
    def methods(self, tracks: Tracks, windows: Windows, settings: Settings) -> Iterator[str]:
        """Sentences for a paper's methods."""

    def cells(self, windows: Windows) -> int:
        """The work on one pair in one window, in cells of the warping. It serves the estimate of time."""
        return 0


class WindowDetector(Detector):
    """One that scores each pair in each window from -1 to 1: above 0 where the second follows the first."""

    threshold = "min_score"
    by_windows = True

    @abstractmethod
    def shifted_scores(self, tracks: Tracks, windows: Windows, settings: Settings, who: Ints, starts: Ints) -> Floats:
        """A score for each row of `who` (rows, 2), whose two show the complete windows that begin at their `starts`."""

    @abstractmethod
    def scores(self, tracks: Tracks, windows: Windows, settings: Settings) -> Floats:
        """(windows, pairs), with NaN where either has a gap."""

    @abstractmethod
    def matches(self, two: Tracks, windows: Windows, settings: Settings) -> Ints:
        """(matches, 2): for two tracks of one window's length, each step of the first and its match in the second."""

    def network(
        self, tracks: Tracks, windows: Windows, chosen: Flags, settings: Settings
    ) -> tuple[Network, Screenable | None]:
        spans, window = window_spans(tracks, windows, chosen, centred=settings.step("centred"))
        with phase(share=estimate(tracks, settings, [windows]).comparing_share):
            values, paths = _compare(tracks, windows, settings)
        present = np.ascontiguousarray(tracks.observed[:, spans.starts].T)
        network = following_network(values, settings.min_score, spans, window, present)
        if paths is None:
            return network, None
        every = np.arange(len(values))
        by_window = following_network(values, settings.min_score, Spans.single(len(every)), every, paths.complete)
        return network, Screenable(by_window, window, Surrogates(tracks, windows, paths, settings, self))

    def variations(self, windows: Windows, settings: Settings) -> list[dict[str, Any]]:
        lengths = windows.length // 2, windows.length * 2
        return [
            *({"window": length, "shift": None, "band": None} for length in lengths),
            *({"min_score": round(settings.min_score + step, 6)} for step in (-0.1, 0.1)),
        ]


_COMPARING = ("network", "weights", "method", "move_alike", "beat_chance", "steady_leaders", "min_likeness")


# The warping's blocks are shared by themselves, and the rest is as quick to compute as to load.
@stage("Comparing every pair", 1, uses=_COMPARING, is_shared=False)
def _compare(tracks: Tracks, windows: Windows, settings: Settings) -> tuple[Floats, SmoothedPaths | None]:
    with phase(share=0.95):
        values = cast(WindowDetector, settings.detector).scores(tracks, windows, settings)
    if not settings.is_screened:
        return values, None
    paths = smooth_paths(tracks, windows, settings)
    drop_unlike(values, paths, settings)
    return values, paths
