"""When the group moves as one."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import card, columns, graph, notice, table

from leaderdyn.figures.coordination import MOST_FACTIONS, density_timeline, size_timeline, window_curve
from leaderdyn.figures.shares import pagerank_bars
from leaderdyn.result import Analysis
from leaderdyn.wording import count, percent
from leaderdyn.workspace.store import StoredAnalysis

_MOST_EVENTS = 200


def coordination_view(entry: StoredAnalysis) -> list[Component]:
    result = entry.result
    cards = [
        card(
            count(len(result.events), "coordination event"),
            f"An event (grey) is on while over {percent(result.summary['event_density'])} of all pairs follow. "
            "Its build-up (amber) is the rise before it.",
            graph(density_timeline(result)),
            name="density",
        ),
        columns(
            card(
                "Events",
                "To summarise only these, change Time to summarise in the settings.",
                _events(result),
                name="events",
            ),
            card(
                "Rank in the network",
                "Mean PageRank. It is high for those whom many follow, directly or through others.",
                graph(pagerank_bars(result)),
                name="pagerank",
            ),
        ),
    ]
    if len(result.faction_sizes):
        how = f"The share of all pairs that follow inside a leader's faction, for up to {MOST_FACTIONS} top leaders."
        cards.append(card("Size of the factions", how, graph(size_timeline(result)), name="sizes"))
    if len(result.window_choice) > 1:
        how = "The window at which those who share a faction follow one another most strongly was chosen."
        cards.append(card("Why this window", how, graph(window_curve(result)), name="window"))
    return cards


def _events(result: Analysis) -> Component:
    if result.events.empty:
        return notice("empty", "The share of pairs that follow never rises past the threshold.")
    clock = result.tracks.clock
    rows = [
        [
            event.event,
            clock.label(event.start_step),
            clock.length(event.end_step - event.start_step),
            clock.length(event.start_step - event.pre_start_step),
        ]
        for event in result.events.head(_MOST_EVENTS).itertuples()
    ]
    if len(result.events) > _MOST_EVENTS:
        rows.append(["…", "The rest are in events.csv.", "", ""])
    return table(["Event", "Starts", "Lasts", "Build-up"], rows)
