"""A simulation's truth beside what was found."""

import math

from dash import html
from leaderdyn.layouts.parts import Content, card, columns, data, graph, notice

from leaderdyn.core.errors import NotFoundError
from leaderdyn.evidence.scoring import SCORES, compare
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.truth import found_timeline, heatmap_pair, true_timeline
from leaderdyn.narrative.findings import state_label
from leaderdyn.workspace.store import StoredAnalysis


def truth_view(entry: StoredAnalysis) -> Content:
    result, truth = entry.result, entry.data.truth
    if truth is None:
        raise NotFoundError("Only a simulation has a known truth.")
    comparison = compare(result, truth)
    has_leaders = bool((truth.leader >= 0).any())
    tiles = [
        html.Div([html.Dt(SCORES[name][0]), html.Dd([html.Strong(f"{value:.3f}"), html.Small(SCORES[name][1])])])
        for name, value in comparison.scores.items()
        if not math.isnan(value)
    ]
    nobody = notice("empty", "Nobody leads.")
    view = [
        html.Dl(tiles, className="facts scores", **data(view="scores")),
        card(
            "Who really leads when",
            "As it was simulated.",
            graph(true_timeline(result.tracks, truth, colours_of(result))) if has_leaders else nobody,
            name="true-timeline",
        ),
        card(
            "Who was found to lead",
            "Any bar that has no twin above is a mistake of the method.",
            graph(found_timeline(result, truth)) if len(result.spells) else nobody,
            name="found-timeline",
        ),
    ]
    true_changes, found_changes = (
        matrix.rename(index=state_label, columns=state_label) for matrix in comparison.transitions
    )
    for name, title, how, pair, axes in (
        (
            "transitions",
            "changes of lead",
            "Where the lead goes from each row.",
            (true_changes, found_changes),
            ("From", "To"),
        ),
        ("co-faction", "time together", "The time that two share a faction.", comparison.co_faction, ("", "")),
        (
            "lead-follow",
            "time under each leader",
            "The time that a follower spends in a leader's faction.",
            comparison.lead_follow,
            ("Follower", "Leader"),
        ),
    ):
        if pair[0].size:
            true, found = heatmap_pair(pair, *axes)
            view.append(
                columns(
                    card(f"True {title}", how, graph(true), name=f"true-{name}"),
                    card(f"Found {title}", "The same, from the tracks alone.", graph(found), name=f"found-{name}"),
                )
            )
    return view
