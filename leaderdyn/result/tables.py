"""Every table, declared once. Storage, export, the workbook's dictionary and docs/results.md come from this."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from leaderdyn.evidence.cross_checks import LINES

if TYPE_CHECKING:
    from leaderdyn.result import Analysis


@dataclass(frozen=True)
class Column:
    meaning: str
    unit: str = ""


@dataclass(frozen=True)
class Table:
    about: str
    columns: Mapping[str, Any]
    """Each has a `meaning` and a `unit`."""
    make: Callable[["Analysis"], pd.DataFrame] | None = None
    """For a table that follows from the others. Without it, a stage has to give the table."""
    is_optional: bool = True
    """Only the first release's tables are in every stored result."""


def _released(about: str, *shared: dict[str, Column], **own: str | Column) -> Table:
    columns = {name: column for some in shared for name, column in some.items()}
    columns |= {name: Column(one) if isinstance(one, str) else one for name, one in own.items()}
    return Table(about, columns, is_optional=False)


def _share(meaning: str) -> Column:
    return Column(meaning, "share, 0 to 1")


def _steps(meaning: str) -> Column:
    return Column(meaning, "steps")


_TIME = "as in the data"
_ID = {"id": Column("The individual")}
_TIE = {"follower": Column("The one who follows"), "leader": Column("Its leader")}
_STEPS = {"start_step": _steps("The first step, from 0"), "end_step": _steps("The step after the last")}
_PERIOD = _STEPS | {"start_time": Column("When it begins", _TIME), "end_time": Column("When it is over", _TIME)}
_INTERVAL = {"low": _share("The low end of its 95% interval"), "high": _share("The high end")}
_TESTED = {"share": _share("The time in this role"), **_INTERVAL, "p": Column("Against independent movement")}
_STATE, _EDGE = "The leaders' ids, joined by +", "Whether it is an edge of the network"
_PULLS, _ANCHORS = "How often the other closed the gap", "How often the one who walked away came back"

TABLES = {
    "individuals": _released(
        "Each individual's share of time leading, and in any faction.",
        _ID,
        leading_share=_share("Its observed time in the lead"),
        faction_share=_share("Its observed time in any faction"),
        pagerank="Its mean PageRank",
        observed_steps=_steps("Its observed time"),
    ),
    "factions": _released(
        "Who was in whose faction, from when to when.", _PERIOD, leader="The leader", member="A follower, or the leader"
    ),
    "spells": _released("The set of leaders, from when to when.", _PERIOD, state=_STATE),
    "brief_spells": _released(
        "Weaker evidence: spells that beat chance, but are too short or rare to be kept.", _PERIOD, leader="The leader"
    ),
    "states": _released(
        "The frequent sets of leaders, and their shares of the time.", state=_STATE, support=_share("Its time")
    ),
    "transitions": _released(
        "How often each set of leaders gave way to each other one.",
        {"from": Column("The state before"), "to": Column("The state after")},
        {"probability": _share("Of all changes from that state"), "count": Column("How often it happened")},
        _INTERVAL,
    ),
    "sequences": _released(
        "The likeliest routes between sets of leaders, and how often they occur.",
        sequence="Its states, joined by >",
        support=_share("Of all changes of lead"),
        count="How often it occurs",
    ),
    "cofaction": _released(
        "The share of time that each pair spent in one faction.",
        a="One individual",
        b="The other",
        support=_share("Of the time that both were observed"),
        frequent=_EDGE,
    ),
    "lead_follow": _released(
        "The share of time that each individual spent under each leader.",
        _TIE,
        support=_share("Of the time that both were observed"),
        frequent=_EDGE,
    ),
    "clusters": _released(
        "Each individual's cluster.",
        _ID,
        cluster="Its cluster, from 1",
        community="Its community by Newman's method",
        place="Its position in the dendrogram, from 0",
    ),
    "dendrogram": _released(
        "The merges from which the clusters were cut.",
        left="One branch, numbered as in SciPy's linkage",
        right="The other",
        height="The difference in company kept",
        size="The individuals below the merge",
    ),
    "tests": _released(
        "The paper's tests of the order of the leaders and of their sequences.",
        test="order or sequence",
        rejected=_share("The repeats that reject chance"),
        repeats="How often it was repeated",
        reason="Why any repeat could not be tested",
    ),
    "leader_checks": _released(
        "Whether each leader also turns before its followers.",
        _ID,
        delay_steps=_steps("The median delay of its followers' turns"),
        verdict="What that shows",
    ),
    "cliques": _released(
        "The largest sets in which every pair often shares a faction.", clique="Its number", id="A member"
    ),
    "cluster_graph": _released(
        "The median time together between clusters, and within each.",
        a="One cluster",
        b="Another, or the same",
        support=_share("The median over their pairs"),
    ),
    "events": _released(
        "The coordination events, and when the build-up to each began.",
        {"event": Column("Its number")},
        _PERIOD,
        pre_start_step=_steps("The first step of its build-up"),
        pre_start_time=Column("When its build-up begins", _TIME),
    ),
    "density": _released(
        "How much of the group follows, window by window.",
        _PERIOD,
        density=_share("The pairs that follow"),
        coordination="The mean weight of the pairs within factions (Ψ)",
        factions="The number of factions",
    ),
    "faction_sizes": _released(
        "The size of each faction, window by window.",
        _STEPS,
        leader="The leader",
        members="Their number, with the leader",
        size_ratio=_share("Its edges over all pairs of the group"),
    ),
    "pagerank": _released("Each individual's PageRank, window by window.", _STEPS, _ID, pagerank="Its PageRank"),
    "window_choice": _released(
        "The coordination at each window that was tried.", window=_steps("Its length"), coordination="The median Ψ"
    ),
}

EVIDENCE_TABLES = {
    "leading": _released(
        "Each individual's leading share, with its interval and its p-value against chance.", _ID, _TESTED
    ),
    "links": _released("The same for each follower and leader.", _TIE, _TESTED),
    "sensitivity": _released(
        "The main findings at other settings, after those as analysed.",
        window_steps=_steps("The window"),
        min_score="The least following score",
        max_angle=Column("The largest angle", "degrees"),
        share_with_leader=_share("The time with a leader"),
        top_leader="Who leads most",
        top_share=_share("Its time in the lead"),
        states="The number of frequent sets of leaders",
        states_in_common="How many of those the analysis has too",
    ),
    "cross_checks": Table(
        "Each individual's heading delay, place in the group, and pulls.",
        ChainMap({"anchors": Column(_ANCHORS)}, LINES, _ID),
        is_optional=False,
    ),
    "heading_delays": _released(
        "Who turns before whom, and by how much.",
        first="The one who turns first",
        second="The other",
        delay_steps=_steps("The delay"),
        correlation="The mean cosine of their headings at that delay",
    ),
    "pulls": _released(
        "How often one walked away from another, and who closed the gap.",
        starter="The one who walked away",
        other="The other",
        pulls=_PULLS,
        anchors=_ANCHORS,
    ),
}

UNSTORED_TABLES = {
    "step_leaders": _released(
        "Who leads at each step, and how many follow.",
        step=_steps("An analysed step"),
        time=Column("When it begins", _TIME),
        session="Its session, from 1",
        leader="A leader, or empty if nobody leads",
        followers="Their number",
    ),
    "attributes": _released("What you attached, with its own columns after the first.", _ID),
    "attribute_tests": _released(
        "Whether each attribute goes with leading.",
        attribute="One that varies",
        individuals="How many have a value",
        pattern="What is seen",
        p="Against shuffled labels, after Holm's correction",
    ),
}
"""These are made when a result is exported."""


def declared_tables() -> dict[str, Table]:
    return TABLES | UNSTORED_TABLES | EVIDENCE_TABLES
