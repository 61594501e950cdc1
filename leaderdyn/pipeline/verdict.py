"""The stages of the verdict: who is with whom, who travels, and who stands out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from leaderdyn.company.radii import Radii, choose_radii
from leaderdyn.company.subgroups import Labels, find_subgroups, subgroup_tables
from leaderdyn.company.travel import Travel, find_travel
from leaderdyn.core.arrays import Flags
from leaderdyn.core.progress import phase
from leaderdyn.core.stages import stage
from leaderdyn.evidence.lines import LINES
from leaderdyn.evidence.lines.movement import Movement
from leaderdyn.evidence.reasons import WHY_NOT_TOGETHER, reason
from leaderdyn.evidence.verdict import Judgement, is_shown, judge
from leaderdyn.pipeline.other_windows import at_other_windows
from leaderdyn.pipeline.stages import LEADERSHIP_SETTINGS, Leadership
from leaderdyn.result.summary import LineSummary, Verdict
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Company:
    radii: Radii
    labels: Labels
    travel: Travel


@dataclass(frozen=True, eq=False)
class Weighing:
    verdict: Verdict
    lines: dict[str, LineSummary]
    travel_share: float
    tables: dict[str, pd.DataFrame]


@stage("Finding who is with whom", 0.2, uses=("together", "apart"))
def find_company(tracks: Tracks, settings: Settings) -> Company:
    radii = choose_radii(tracks, settings.together, settings.apart)
    return Company(radii, find_subgroups(tracks, radii), find_travel(tracks, radii.spacing))


@stage("Listing the subgroups", 0.05)
def tabulate_company(tracks: Tracks, company: Company, chosen: Flags) -> dict[str, pd.DataFrame]:
    return subgroup_tables(company.labels, tracks, chosen)


@stage("Weighing the lines of evidence", 0.5, uses=LEADERSHIP_SETTINGS)
def find_verdict(
    tracks: Tracks, company: Company, leadership: Leadership, chosen: Flags, settings: Settings
) -> Weighing:
    factions, window = leadership.factions, leadership.windows.length
    movement = Movement(tracks, company.labels, company.travel, chosen, factions, window, settings.network)
    with phase(share=0.5):
        found = judge(movement)
    if found.line == "retraced":
        found = at_other_windows(found, movement, leadership.windows, settings)
    ids = tracks.ids
    verdict: Verdict = {
        "kind": found.kind,
        "leaders": [ids[one] for one in found.leaders],
        "firm": found.firm,
        "reason": reason(found, ids),
        "line": found.line,
        "rival": None if found.rival is None else ids[found.rival],
    }
    tables = {"lines": _line_table(found, ids), "travel": _travel_table(movement)}
    share = len(movement.steps) / int((chosen & tracks.observed.any(axis=0)).sum())
    return Weighing(verdict, {name: _line_summary(name, found, ids) for name in LINES}, share, tables)


def _line_summary(name: str, found: Judgement, ids: tuple[str, ...]) -> LineSummary:
    standings = [herd[name] for herd in found.herds if name in herd]
    why_not = LINES[name].unsupported if found.herds else WHY_NOT_TOGETHER[found.together]
    leaders = [ids[one] for standing in standings if is_shown(name, standing) for one in standing.leaders]
    return {"leaders": leaders, "why_not": None if standings else why_not}


def _line_table(found: Judgement, ids: tuple[str, ...]) -> pd.DataFrame:
    rows = []
    for name, standing in ((name, herd[name]) for name in LINES for herd in found.herds if name in herd):
        estimate, leaders = standing.estimate, standing.leaders if is_shown(name, standing) else ()
        value, low, high = np.clip([estimate.value, *estimate.interval()], -1 if LINES[name].null == 0 else 0, 1)
        for at, one in enumerate(standing.herd):
            p = standing.leaders_p if standing.turns and one in leaders else standing.p[at]
            measured = value[at], low[at], high[at], standing.null, round(estimate.stretches[at], 1), p
            in_turns = min(standing.in_turns[leaders.index(one)], 1) if standing.turns and one in leaders else np.nan
            rows.append((name, ids[one], *measured, one in leaders, in_turns, standing.scale))
    kinds = {"line": "str", "id": "str", **dict.fromkeys(("value", "low", "high", "null", "stretches", "p"), "float")}
    kinds |= {"leads": "bool", "in_turns": "float", "scale_steps": "int"}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds).dropna(subset="value").reset_index(drop=True)


def _travel_table(movement: Movement) -> pd.DataFrame:
    factions, tracks = movement.factions, movement.tracks
    travelling = movement.travelling & factions.spans.covered(tracks.steps)
    led = [
        factions.spans.counts(own)[factions.span[factions.leader == one]].sum() for one, own in enumerate(travelling)
    ]
    steps = travelling.sum(axis=1)
    shares = np.array(led) / np.where(steps, steps, np.nan)
    return pd.DataFrame({"id": tracks.ids, "travel_steps": steps, "leading_share": shares})
