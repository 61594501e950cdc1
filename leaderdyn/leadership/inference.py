"""From tracks to factions, by the network and the window that the settings ask for."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd

from leaderdyn.following.direction import direction_network
from leaderdyn.following.network import Network, following_network
from leaderdyn.following.planning import plan_windows
from leaderdyn.following.scores import score_pairs
from leaderdyn.following.windows import Windows
from leaderdyn.leadership.factions import Factions, find_factions
from leaderdyn.progress import Progress, part
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Inference:
    windows: Windows
    network: Network
    factions: Factions


def infer_factions(
    tracks: Tracks, settings: Settings, threads: int | None, progress: Progress
) -> tuple[Inference, pd.DataFrame]:
    """The inference with the largest median Ψ among the planned windows, the shortest on a tie, and each one's Ψ."""
    candidates = plan_windows(tracks, settings)
    # The warping's work grows in step with the window.
    lengths = [windows.length for windows in candidates]
    bounds = [done / sum(lengths) for done in accumulate(lengths, initial=0)]
    values: list[float] = []
    for windows, start, end in zip(candidates, bounds[:-1], bounds[1:], strict=True):
        inference = _infer(tracks, windows, settings, threads, part(progress, start, end))
        values.append(inference.factions.median_coordination())
        if np.argmax(values) == len(values) - 1:
            best = inference
    return best, pd.DataFrame({"window": lengths, "coordination": values})


def _infer(tracks: Tracks, windows: Windows, settings: Settings, threads: int | None, progress: Progress) -> Inference:
    if settings.network == "direction":
        network = direction_network(tracks, settings.max_angle, settings.max_distance)
    else:
        scores = score_pairs(tracks, windows, settings.weights, threads, part(progress, 0, 0.9))
        network = following_network(tracks, windows, scores, settings.min_score)
        progress = part(progress, 0.9, 1)
    return Inference(windows, network, find_factions(network, progress))
