"""From tracks to factions, by the network and the window that the settings ask for."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from leaderdyn.arrays import Floats
from leaderdyn.following.costs import estimate
from leaderdyn.following.direction import direction_network
from leaderdyn.following.likeness import Sketches, drop_unlike, sketch
from leaderdyn.following.network import Network, following_network
from leaderdyn.following.planning import plan_windows
from leaderdyn.following.scorer import Scorer, ScoreRequest
from leaderdyn.following.surrogates import Surrogates
from leaderdyn.following.windows import Spans, Windows, window_spans
from leaderdyn.leadership.factions import Factions, Roster, find_factions, measure_factions
from leaderdyn.leadership.screening import Screen, over_spans, within_factions
from leaderdyn.progress import Progress, bent, part
from leaderdyn.selection import selected_steps
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Inference:
    windows: Windows
    network: Network
    factions: Factions
    brief: Roster
    """The factions that beat chance, but were too short or rare to be kept."""
    screen: Screen | None = None
    selected_windows: NDArray[np.int64] | None = None


def infer_factions(
    tracks: Tracks, settings: Settings, scorer: Scorer, progress: Progress
) -> tuple[Inference, pd.DataFrame]:
    """The inference with the largest median Ψ among the planned windows, the shortest on a tie, and each one's Ψ."""
    candidates = plan_windows(tracks, settings)
    estimate(tracks, settings, candidates).require_room()
    # The warping's work grows in step with the window.
    lengths = [windows.length for windows in candidates]
    bounds = [done / sum(lengths) for done in accumulate(lengths, initial=0)]
    values: list[float] = []
    for windows, start, end in zip(candidates, bounds[:-1], bounds[1:], strict=True):
        inference = _infer(tracks, windows, settings, scorer, part(progress, start, end))
        values.append(inference.factions.median_coordination())
        if np.argmax(values) == len(values) - 1:
            best = inference
    return best, pd.DataFrame({"window": lengths, "coordination": values})


def _infer(tracks: Tracks, windows: Windows, settings: Settings, scorer: Scorer, progress: Progress) -> Inference:
    chosen = selected_steps(tracks, settings)
    if settings.network == "direction":
        network = direction_network(tracks, settings.max_angle, settings.max_distance, chosen)
        return _unscreened(windows, replace(network, threads=scorer.threads), progress)
    spans, window = window_spans(tracks, windows, chosen, centred=settings.step("centred"))
    cost = estimate(tracks, settings, [windows])
    progress = bent(progress, 0.7, cost.warping_seconds / (cost.warping_seconds + cost.other_seconds / 2))
    is_screened = any(map(settings.step, ("move_alike", "beat_chance", "steady_leaders")))

    def compare() -> tuple[Floats, Sketches | None]:
        values = scorer.scores(ScoreRequest(tracks, windows, settings.weights), part(progress, 0, 0.7))
        if not is_screened:
            return values, None
        sketches = sketch(tracks, windows, settings, scorer.threads)
        drop_unlike(values, sketches, settings, scorer.threads, part(progress, 0.73, 0.8))
        return values, sketches

    basis = tracks.ids, windows, settings.weights, is_screened, settings.step("move_alike"), settings.min_likeness
    values, sketches = scorer.remembered("comparison", basis, compare)
    present = np.ascontiguousarray(tracks.observed[:, spans.starts].T)
    network = following_network(values, settings.min_score, spans, window, present, scorer.threads)
    if sketches is None:
        return _unscreened(windows, network, part(progress, 0.8, 1))

    every = np.arange(len(values))
    screen = Screen(Surrogates(tracks, windows, sketches, settings))
    by_window = following_network(
        values, settings.min_score, Spans.single(len(every)), every, sketches.complete, scorer.threads
    )
    rosters = screen.apply(by_window, part(progress, 0.8, 0.95))
    kept, brief = (over_spans(roster, window, present) for roster in rosters)
    network = within_factions(network, kept)
    factions = measure_factions(network, kept, part(progress, 0.95, 1))
    return Inference(windows, network, factions, brief, screen, np.unique(window))


def _unscreened(windows: Windows, network: Network, progress: Progress) -> Inference:
    factions = find_factions(network, progress)
    return Inference(windows, network, factions, factions.take(np.zeros(len(factions.span), dtype=bool)))
