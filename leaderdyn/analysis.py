"""From tracks to a result, in the order of the paper."""

from typing import Any

import pandas as pd

from leaderdyn import __version__
from leaderdyn.cautions import cautions
from leaderdyn.errors import InputError
from leaderdyn.followership.clusters import cluster_tables, find_clusters
from leaderdyn.followership.supports import support_tables, supports
from leaderdyn.following.network import following_network
from leaderdyn.following.planning import plan_windows
from leaderdyn.following.scores import score_pairs
from leaderdyn.leadership.factions import find_factions, membership_table
from leaderdyn.leadership.sequences import sequence_table
from leaderdyn.leadership.states import diagram_tables, infer_diagram, leader_series, spell_table
from leaderdyn.progress import Progress, part, silent
from leaderdyn.result import Analysis
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


def analyze(tracks: Tracks, *, progress: Progress = silent, threads: int | None = None, **settings: Any) -> Analysis:
    """Find who leads, how the lead changes hands, and who follows whom.

    The keywords are the settings, such as `window=60` or `window="30s"`. The result does not depend on `threads`.
    """
    if not isinstance(tracks, Tracks):
        raise InputError("analyze() takes Tracks. Make them with leaderdyn.read() or Tracks.from_array().")
    chosen = Settings.of(**settings)
    ids, clock = tracks.ids, tracks.clock
    windows = plan_windows(tracks, chosen)

    scores = score_pairs(tracks, windows, chosen.weights, threads, part(progress, 0, 0.8))
    network = following_network(tracks, windows, scores, chosen.min_score)
    factions = find_factions(network, part(progress, 0.8, 0.9))
    counted = factions.spans.covered(tracks.steps) & tracks.observed.any(axis=0)

    progress(0.9, "Counting the changes of lead")
    series = leader_series(factions, counted, clock)
    diagram = infer_diagram(series, chosen.min_support)
    spells = spell_table(series, ids, clock)

    progress(0.95, "Finding who stays with whom")
    co_faction, lead_follow = supports(factions, tracks.observed, counted)
    clusters = find_clusters(co_faction, chosen.min_cluster_contrast)

    result = Analysis(
        tracks=tracks,
        summary={
            "version": __version__,
            "settings": chosen.model_dump(mode="json"),
            "steps": tracks.steps,
            "step_seconds": clock.step_seconds,
            "counted_steps": int(counted.sum()),
            "window_steps": windows.length,
            "shift_steps": windows.shift,
            "band_steps": windows.band,
            "share_with_leader": float((spells["end_step"] - spells["start_step"]).sum() / counted.sum()),
            "median_coordination": factions.median_coordination(),
            "cluster_cut": clusters.cut,
            "cluster_contrast": clusters.contrast,
            "warnings": cautions(tracks, windows, counted, spells),
            "notes": [str(note) for note in tracks.notes],
        },
        factions=membership_table(factions, tracks),
        spells=spells,
        individuals=pd.DataFrame(
            {
                "id": ids,
                "leading_share": lead_follow.diagonal(),
                "faction_share": co_faction.diagonal(),
                "observed_steps": (tracks.observed & counted).sum(axis=1),
            }
        ),
        sequences=sequence_table(diagram, ids),
        **diagram_tables(diagram, ids),
        **support_tables(co_faction, lead_follow, ids),
        **cluster_tables(clusters, ids),
    )
    progress(1, "Done")
    return result
