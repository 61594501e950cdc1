"""From the outcomes of the stages to a result."""

from dataclasses import dataclass, replace

import pandas as pd

from leaderdyn import __version__
from leaderdyn.core.arrays import Flags
from leaderdyn.followership.supports import support_tables
from leaderdyn.following.planning import window_reason
from leaderdyn.leadership.events import Events, event_table
from leaderdyn.leadership.sequences import sequence_table
from leaderdyn.leadership.states import Diagram, diagram_tables
from leaderdyn.pipeline.cautions import TOO_MANY_CLIQUES, cautions
from leaderdyn.pipeline.stages import Groups, Leadership, Shares, Timeline
from leaderdyn.pipeline.verdict import Company, Weighing, tabulate_company
from leaderdyn.result import Analysis
from leaderdyn.result.summary import Summary
from leaderdyn.result.tables import TABLES
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Outcomes:
    chosen: Flags
    leadership: Leadership
    timeline: Timeline
    events: Events
    shares: Shares
    company: Company | None
    weighing: Weighing | None
    diagram: Diagram
    tests: tuple[pd.DataFrame, float | None]
    groups: Groups


def assemble(tracks: Tracks, settings: Settings, found: Outcomes) -> Analysis:
    ids, shares = tracks.ids, found.shares
    individuals = {
        "id": ids,
        "leading_share": shares.lead_follow.diagonal(),
        "faction_share": shares.co_faction.diagonal(),
        "pagerank": shares.ranks,
        "observed_steps": (tracks.observed & shares.counted).sum(axis=1),
    }
    tables = {
        "individuals": pd.DataFrame(individuals),
        "sequences": sequence_table(found.diagram, ids),
        "tests": found.tests[0],
        "events": event_table(found.events, tracks.clock),
        **found.timeline.tables,
        **diagram_tables(found.diagram, ids),
        **support_tables(shares.co_faction, shares.lead_follow, ids, settings),
        **found.groups.tables,
        **(tabulate_company(tracks, found.company, found.chosen) if found.company else {}),
        **(found.weighing.tables if found.weighing else {}),
    }
    result = Analysis(tracks, _summary(tracks, settings, found), stored=tables)
    for name, table in TABLES.items():
        if table.make:
            result = replace(result, stored={**result.stored, name: table.make(result)})
    return result


def _summary(tracks: Tracks, settings: Settings, found: Outcomes) -> Summary:
    windows, shares, groups = found.leadership.windows, found.shares, found.groups
    summary: Summary = {
        "version": __version__,
        "settings": settings.model_dump(mode="json"),
        "steps": tracks.steps,
        "step_seconds": tracks.clock.step_seconds,
        "counted_steps": int(shares.counted.sum()),
        "window_steps": windows.length,
        "window_reason": window_reason(tracks, settings, windows.length),
        "shift_steps": windows.shift,
        "band_steps": windows.band,
        "share_with_leader": shares.series.share_led_by(1),
        "share_with_several_leaders": shares.series.share_led_by(2),
        "median_coordination": found.leadership.factions.median_coordination(),
        "chance_strength": found.leadership.chance_strength,
        "order_p": found.tests[1],
        "event_density": found.events.threshold,
        "cluster_cut": groups.clusters.cut,
        "cluster_contrast": groups.clusters.contrast,
        "modularity": groups.modularity,
        "community_modularity": groups.community_modularity,
        "warnings": [
            *cautions(tracks, shares.counted, found.timeline.tables["spells"], windows, settings),
            *found.timeline.cautions,
            *([] if groups.has_all_cliques else [TOO_MANY_CLIQUES]),
        ],
        "notes": [str(note) for note in tracks.notes],
    }
    if company := found.company:
        summary["together"], summary["apart"] = company.radii.together, company.radii.apart
    if weighing := found.weighing:
        summary["verdict"], summary["lines"] = weighing.verdict, weighing.lines
        summary["travel_share"] = weighing.travel_share
    return summary
