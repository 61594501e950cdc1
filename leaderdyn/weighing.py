"""The costly evidence on a result: chance, sensitivity and cross-checks."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from leaderdyn.errors import InputError
from leaderdyn.evidence.chance import chance_maxima, corrected_p
from leaderdyn.evidence.cross_checks import cross_check_tables
from leaderdyn.evidence.intervals import independent_stretches, lead_follow_intervals
from leaderdyn.followership.supports import supports
from leaderdyn.following.likeness import sketch
from leaderdyn.following.scorer import Scorer
from leaderdyn.leadership.inference import Inference, infer_factions
from leaderdyn.leadership.states import infer_diagram, leader_series
from leaderdyn.progress import Progress, part, renamed, silent
from leaderdyn.result import Analysis, Evidence
from leaderdyn.selection import selected_steps
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


def weigh_evidence(result: Analysis, *, progress: Progress = silent, threads: int | None = None) -> Evidence:
    """Test a result's shares against chance, vary its settings, and check it by other measures.

    All of it is taken over the selected time, whatever the result's scope, and does not depend on `threads`.
    """
    return run_weighing(Scorer(result.tracks, threads), result, progress)


def run_weighing(scorer: Scorer, result: Analysis, progress: Progress) -> Evidence:
    tracks, ids = result.tracks, pd.array(result.tracks.ids, dtype="str")
    settings = Settings.of(**result.summary["settings"] | {"window": result.summary["window_steps"]})
    inference, _ = infer_factions(tracks, settings, scorer, part(progress, 0, 0.1))
    counted = inference.factions.spans.analysed(tracks)

    stretches, starts = independent_stretches(result, counted)
    share, low, high = lead_follow_intervals(inference.factions, tracks.observed, counted, starts, settings.seed)
    p = np.full(share.shape, np.nan)
    chance: list[float | None] = [None, None]
    if inference.screen and settings.step("move_alike"):
        leading, following = chance_maxima(
            inference.screen, inference.selected_windows, scorer.threads, part(progress, 0.1, 0.6)
        ).T
        p = np.where(np.eye(len(ids), dtype=bool), corrected_p(share, leading), corrected_p(share, following))
        chance = [float(np.quantile(maxima, 0.95)) for maxima in (leading, following)]

    def shares_at(follower: Any, leader: Any) -> dict[str, Any]:
        cells = follower, leader
        return {"share": share[cells], "low": low[cells], "high": high[cells], "p": p[cells]}

    everyone = np.arange(len(ids))
    follower, leader = np.nonzero((share > 0) & (everyone[:, None] != everyone))
    sensitivity = _sensitivity(tracks, settings, inference, scorer, part(progress, 0.6, 0.9))
    progress(0.9, "Checking by other measures")
    screen = inference.screen
    spacing = (
        screen.surrogates.sketches if screen else sketch(tracks, inference.windows, settings, scorer.threads)
    ).spacing
    noise = settings.min_pull or (float(np.median(spacing[spacing > 0])) if spacing.any() else 0.0)
    return Evidence(
        summary={
            "stretches": stretches,
            "stretch_count": len(starts),
            "chance_share": chance[0],
            "chance_link": chance[1],
            "min_pull": noise,
        },
        leading=pd.DataFrame({"id": ids, **shares_at(everyone, everyone)}),
        links=pd.DataFrame({"follower": ids.take(follower), "leader": ids.take(leader), **shares_at(follower, leader)}),
        sensitivity=sensitivity,
        **cross_check_tables(result, selected_steps(tracks, settings), noise, scorer.threads),
    )


def _sensitivity(
    tracks: Tracks, settings: Settings, own: Inference, scorer: Scorer, progress: Progress
) -> pd.DataFrame:
    """The main findings as they are, then with the window halved and doubled, then with other thresholds."""
    window = own.windows.length
    changes: list[dict[str, Any]] = [{"max_angle": min(180, settings.max_angle * factor)} for factor in (0.5, 2)]
    if settings.network == "warping":
        changes = [{"window": length, "shift": None, "band": None} for length in (window // 2, window * 2)]
        changes += [{"min_score": round(settings.min_score + step, 6)} for step in (-0.1, 0.1)]
    rows = [_main_findings(tracks, settings, own)]
    for done, change in enumerate(changes):
        # Another window gets another scorer, so that ours goes on remembering this one.
        own_scorer = replace(scorer) if "window" in change else scorer
        # A change that these tracks cannot take, such as too long a window, has no row.
        with suppress(InputError):
            other = Settings.of(**dict(settings) | change)
            stage = part(progress, done / len(changes), (done + 1) / len(changes))
            inference, _ = infer_factions(tracks, other, own_scorer, renamed(stage, "Trying other settings"))
            rows.append(_main_findings(tracks, other, inference))
            del inference
    table = pd.DataFrame(rows)
    table["states_in_common"] = [len(states & rows[0]["states"]) for states in table["states"]]
    table["states"] = table["states"].map(len)
    return table


def _main_findings(tracks: Tracks, settings: Settings, inference: Inference) -> dict[str, Any]:
    counted = inference.factions.spans.analysed(tracks)
    series = leader_series(inference.factions, counted, tracks.clock)
    shares = np.nan_to_num(supports(inference.factions, tracks.observed, counted)[1].diagonal())
    states = infer_diagram(series, settings.min_support).states
    return {
        "window_steps": inference.windows.length,
        "min_score": settings.min_score,
        "max_angle": settings.max_angle,
        "share_with_leader": series.share_led_by(1),
        "top_leader": tracks.ids[shares.argmax()] if shares.any() else "",
        "top_share": shares.max(),
        "states": set(states),
    }
