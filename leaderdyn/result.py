"""What an analysis gives."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from leaderdyn.tracks.model import Tracks

TABLES = {
    "individuals": "Each individual's share of time leading, and in any faction.",
    "factions": "Who was in whose faction, from when to when.",
    "spells": "The set of leaders, from when to when.",
    "brief_spells": "Weaker evidence: spells that beat chance, but are too short or rare to be kept.",
    "states": "The frequent sets of leaders, and their shares of the time.",
    "transitions": "How often each set of leaders gave way to each other one.",
    "sequences": "The likeliest routes between sets of leaders, and how often they occur.",
    "cofaction": "The share of time that each pair spent in one faction.",
    "lead_follow": "The share of time that each individual spent under each leader.",
    "clusters": "Each individual's cluster.",
    "dendrogram": "The merges from which the clusters were cut.",
    "tests": "The paper's tests of the order of the leaders and of their sequences.",
    "leader_checks": "Whether each leader also turns before its followers.",
    "cliques": "The largest sets in which every pair often shares a faction.",
    "cluster_graph": "The median time together between clusters, and within each.",
    "events": "The coordination events, and when the build-up to each began.",
    "density": "How much of the group follows, window by window.",
    "faction_sizes": "The size of each faction, window by window.",
    "pagerank": "Each individual's PageRank, window by window.",
    "window_choice": "The coordination at each window that was tried.",
}
"""What each table holds, by name."""


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Tidy tables and a summary, with the tracks that they describe. docs/results.md gives the columns."""

    tracks: Tracks
    summary: dict[str, Any]
    individuals: pd.DataFrame
    factions: pd.DataFrame
    spells: pd.DataFrame
    brief_spells: pd.DataFrame
    states: pd.DataFrame
    transitions: pd.DataFrame
    sequences: pd.DataFrame
    cofaction: pd.DataFrame
    lead_follow: pd.DataFrame
    clusters: pd.DataFrame
    dendrogram: pd.DataFrame
    tests: pd.DataFrame
    leader_checks: pd.DataFrame
    cliques: pd.DataFrame
    cluster_graph: pd.DataFrame
    events: pd.DataFrame
    density: pd.DataFrame
    faction_sizes: pd.DataFrame
    pagerank: pd.DataFrame
    window_choice: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by name. `attributes` is among them if the tracks have any."""
        tables = {name: getattr(self, name) for name in TABLES}
        if self.tracks.attributes:
            rows = zip(self.tracks.ids, *self.tracks.attributes.values(), strict=True)
            tables["attributes"] = pd.DataFrame(rows, columns=["id", *self.tracks.attributes])
        return tables

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.tracks.ids)} individuals, with the tables {', '.join(self.tables)}>"


EVIDENCE_TABLES = {
    "leading": "Each individual's leading share, with its interval and its p-value against chance.",
    "links": "The same for each follower and leader.",
    "sensitivity": "The main findings at other settings.",
    "cross_checks": "Each individual's heading delay, place in the group, and pulls.",
    "heading_delays": "Who turns before whom, and by how much.",
    "pulls": "How often one walked away from another, and who closed the gap.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Evidence:
    """How far an analysis can be trusted. docs/results.md gives the columns."""

    summary: dict[str, Any]
    leading: pd.DataFrame
    links: pd.DataFrame
    sensitivity: pd.DataFrame
    cross_checks: pd.DataFrame
    heading_delays: pd.DataFrame
    pulls: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in EVIDENCE_TABLES}
