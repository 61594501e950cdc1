"""From tracks to a result, in the order of the paper."""

from typing import Any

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
from leaderdyn.following.planning import window_reason
from leaderdyn.following.scorer import Scorer
from leaderdyn.leadership.events import event_table, find_events
from leaderdyn.leadership.factions import membership_table
from leaderdyn.leadership.inference import infer_factions
from leaderdyn.leadership.measures import mean_ranks, measure_tables, pagerank
from leaderdyn.leadership.sequences import sequence_table
from leaderdyn.leadership.states import diagram_tables, infer_diagram, leader_series, spell_table
from leaderdyn.progress import Progress, part, silent
from leaderdyn.result import Analysis
from leaderdyn.selection import selected_individuals
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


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

    inference, window_choice = infer_factions(tracks, chosen, scorer, part(progress, 0, 0.8))
    windows, factions = inference.windows, inference.factions
    ranks = pagerank(inference.network, part(progress, 0.8, 0.85))
    events = find_events(factions, clock, windows.length, chosen.min_density)
    analysed = factions.spans.analysed(tracks)
    counted = events.restrict(analysed, chosen.scope) if len(factions.span) else analysed

    spells = spell_table(leader_series(factions, analysed, clock), ids, clock)
    membership = membership_table(factions, factions.spans, tracks)
    checks = leader_checks(Headings.of(tracks, windows.length), membership)
    brief = membership_table(inference.brief, factions.spans, tracks)
    series = leader_series(factions, counted, clock)
    diagram = infer_diagram(series, chosen.min_support)
    tests = paper_tests(series, diagram, chosen, part(progress, 0.85, 0.95))

    progress(0.95, "Finding who stays with whom")
    co_faction, lead_follow = supports(factions, tracks.observed, counted)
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
            "order_p": run_order_test(diagram, chosen.seed) if chosen.test_repeats else None,
            "event_density": events.threshold,
            **group_summary,
            "warnings": [
                *cautions(tracks, counted, spells, windows, chosen),
                *leader_cautions(checks),
                *(window_cautions(tracks, windows, window_choice) if chosen.network == "warping" else []),
                *group_cautions,
            ],
            "notes": [str(note) for note in tracks.notes],
        },
        individuals=pd.DataFrame(
            {
                "id": ids,
                "leading_share": lead_follow.diagonal(),
                "faction_share": co_faction.diagonal(),
                "pagerank": mean_ranks(factions, ranks, tracks.observed, counted),
                "observed_steps": (tracks.observed & counted).sum(axis=1),
            }
        ),
        factions=membership,
        leader_checks=checks,
        brief_spells=brief[brief["leader"] == brief["member"]].drop(columns="member").reset_index(drop=True),
        spells=spells,
        sequences=sequence_table(diagram, ids),
        tests=tests,
        events=event_table(events, clock),
        window_choice=window_choice,
        **measure_tables(factions, ranks, tracks),
        **diagram_tables(diagram, ids),
        **support_tables(co_faction, lead_follow, ids, chosen),
        **group_tables,
    )
    progress(1, "Done")
    return result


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
