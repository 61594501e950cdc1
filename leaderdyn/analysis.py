"""From tracks to a result, in the order of the paper."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from leaderdyn import __version__
from leaderdyn.cautions import TOO_MANY_CLIQUES, cautions, leader_cautions, window_cautions
from leaderdyn.errors import InputError
from leaderdyn.evidence.headings import Headings, leader_checks
from leaderdyn.evidence.paper_tests import paper_tests
from leaderdyn.evidence.run_order import run_order_test
from leaderdyn.followership.clusters import cluster_tables, find_clusters
from leaderdyn.followership.networks import clique_table, cluster_graph, co_faction_network, communities, modularity
from leaderdyn.followership.supports import Matrix, support_tables, supports
from leaderdyn.following.costs import estimate
from leaderdyn.following.planning import plan_windows, window_reason
from leaderdyn.following.scorer import Scorer
from leaderdyn.leadership.events import event_table, find_events
from leaderdyn.leadership.factions import membership_table
from leaderdyn.leadership.inference import Inference, infer_factions
from leaderdyn.leadership.measures import mean_ranks, measure_tables, pagerank
from leaderdyn.leadership.sequences import sequence_table
from leaderdyn.leadership.states import Diagram, LeaderSeries, diagram_tables, infer_diagram, leader_series, spell_table
from leaderdyn.progress import Progress, bent, part, silent
from leaderdyn.result import Analysis
from leaderdyn.selection import selected_individuals
from leaderdyn.settings import Settings
from leaderdyn.threads import thread_count
from leaderdyn.tracks.model import Tracks

# What changes how the leaders are summarised, but not who leads when.
_SUMMARY_SETTINGS = (
    *("scope", "min_density", "min_support", "min_co_faction", "min_lead_follow", "min_cluster_contrast"),
    *("robust_clusters", "test_repeats", "alpha", "chance_draws", "min_pull"),
)


@dataclass(frozen=True, eq=False)
class _Leaders:
    inference: Inference
    ranks: Matrix
    tables: dict[str, pd.DataFrame]
    cautions: list[str]


def analyze(tracks: Tracks, *, progress: Progress = silent, threads: int | None = None, **settings: Any) -> Analysis:
    """Find who leads, how the lead changes hands, and who follows whom.

    The keywords are the settings, such as `window=60` or `window="30s"`. The result does not depend on `threads`.
    """
    if not isinstance(tracks, Tracks):
        raise InputError("analyze() takes Tracks. Make them with leaderdyn.read() or Tracks.from_array().")
    return run_analysis(Scorer(tracks, threads), Settings.of(**settings), progress)


def run_analysis(scorer: Scorer, chosen: Settings, progress: Progress) -> Analysis:
    tracks = selected_individuals(scorer.group, chosen)
    ids, clock = tracks.ids, tracks.clock

    candidates = plan_windows(tracks, chosen)
    cost = estimate(tracks, chosen, candidates)
    # The inference holds all the warping, and about half of the rest.
    progress = bent(progress, 0.9 * 0.85, 1 - cost.other_seconds / 2 / cost.seconds)

    # A variation names the window that its origin chose, and is the same inference.
    basis: object = candidates, chosen.model_dump(exclude={"window", *_SUMMARY_SETTINGS})
    found = scorer.remembered("leaders", basis, lambda: _find_leaders(tracks, chosen, scorer, part(progress, 0, 0.9)))
    inference, windows, factions = found.inference, found.inference.windows, found.inference.factions
    events = find_events(factions, clock, windows.length, chosen.min_density)
    analysed = factions.spans.analysed(tracks)
    counted = events.restrict(analysed, chosen.scope) if len(factions.span) else analysed

    basis = basis, chosen.scope, chosen.min_density
    series, (co_faction, lead_follow), ranks = scorer.remembered(
        "shares",
        basis,
        lambda: (
            leader_series(factions, counted, clock),
            supports(factions, tracks.observed, counted),
            mean_ranks(factions, found.ranks, tracks.observed, counted),
        ),
    )
    diagram = infer_diagram(series, chosen.min_support)
    tests, order_p = scorer.remembered(
        "tests",
        (basis, diagram.states, chosen.test_repeats, chosen.alpha),
        lambda: _tests(series, diagram, chosen, scorer.threads, part(progress, 0.9, 0.98)),
    )
    progress(0.98, "Finding who stays with whom")
    group_tables, group_summary, group_cautions = _groups(co_faction, ids, chosen)

    result = Analysis(
        tracks=tracks,
        summary={
            "version": __version__,
            "settings": chosen.model_dump(mode="json"),
            "steps": tracks.steps,
            "step_seconds": clock.step_seconds,
            "counted_steps": int(counted.sum()),
            "window_steps": windows.length,
            "window_reason": window_reason(tracks, chosen, windows.length),
            "shift_steps": windows.shift,
            "band_steps": windows.band,
            "share_with_leader": series.share_led_by(1),
            "share_with_several_leaders": series.share_led_by(2),
            "median_coordination": factions.median_coordination(),
            "chance_strength": inference.screen.bar if inference.screen and chosen.step("beat_chance") else None,
            "order_p": order_p,
            "event_density": events.threshold,
            **group_summary,
            "warnings": [
                *cautions(tracks, counted, found.tables["spells"], windows, chosen),
                *found.cautions,
                *group_cautions,
            ],
            "notes": [str(note) for note in tracks.notes],
        },
        individuals=pd.DataFrame(
            {
                "id": ids,
                "leading_share": lead_follow.diagonal(),
                "faction_share": co_faction.diagonal(),
                "pagerank": ranks,
                "observed_steps": (tracks.observed & counted).sum(axis=1),
            }
        ),
        sequences=sequence_table(diagram, ids),
        tests=tests,
        events=event_table(events, clock),
        **found.tables,
        **diagram_tables(diagram, ids),
        **support_tables(co_faction, lead_follow, ids, chosen),
        **group_tables,
    )
    progress(1, "Done")
    return result


def _find_leaders(tracks: Tracks, settings: Settings, scorer: Scorer, progress: Progress) -> _Leaders:
    inference, window_choice = infer_factions(tracks, settings, scorer, part(progress, 0, 0.85))
    windows, factions, clock = inference.windows, inference.factions, tracks.clock
    ranks = pagerank(inference.network, part(progress, 0.85, 0.9))
    progress(0.9, "Checking who turns first")
    membership = membership_table(factions, factions.spans, tracks)
    headings = scorer.remembered(
        "headings", (tracks.ids, windows.length), lambda: Headings.of(tracks, windows.length, scorer.threads)
    )
    checks = leader_checks(headings, membership, scorer.threads)
    alone = replace(inference.brief, members=np.eye(len(tracks.ids), dtype=bool)[inference.brief.leader])
    tables = {
        "factions": membership,
        "leader_checks": checks,
        "brief_spells": membership_table(alone, factions.spans, tracks).drop(columns="member"),
        "spells": spell_table(leader_series(factions, factions.spans.analysed(tracks), clock), tracks.ids, clock),
        "window_choice": window_choice,
        **measure_tables(factions, ranks, tracks),
    }
    about_window = window_cautions(tracks, windows, window_choice) if settings.network == "warping" else []
    return _Leaders(inference, ranks, tables, [*leader_cautions(checks), *about_window])


def _tests(
    series: LeaderSeries, diagram: Diagram, settings: Settings, threads: int | None, progress: Progress
) -> tuple[pd.DataFrame, float | None]:
    """The table of the paper's tests and, beside it, the p-value of ours. Each has its own random draws."""
    with ThreadPoolExecutor(1) as pool:
        ours = pool.submit(run_order_test, diagram, settings.seed) if settings.test_repeats else None
        if ours and thread_count(threads) == 1:
            ours.result()
        return paper_tests(series, diagram, settings, progress), ours.result() if ours else None


def _groups(
    co_faction: Matrix, ids: tuple[str, ...], settings: Settings
) -> tuple[dict[str, pd.DataFrame], dict[str, float | None], list[str]]:
    """The tables, figures and cautions that follow from the co-faction matrix."""
    clusters = find_clusters(co_faction, settings.min_cluster_contrast, robust=settings.step("robust_clusters"))
    network = co_faction_network(co_faction, settings.min_co_faction)
    baseline = communities(network)
    cliques, has_all_cliques = clique_table(network, ids)
    tables = {
        **cluster_tables(clusters, baseline, ids),
        "cliques": cliques,
        "cluster_graph": cluster_graph(co_faction, clusters.labels),
    }
    summary = {
        "cluster_cut": clusters.cut,
        "cluster_contrast": clusters.contrast,
        "modularity": modularity(network, clusters.labels),
        "community_modularity": modularity(network, baseline),
    }
    return tables, summary, [] if has_all_cliques else [TOO_MANY_CLIQUES]
