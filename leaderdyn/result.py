"""What an analysis gives."""

from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from leaderdyn.tracks.model import Tracks


def _table(about: str) -> Any:
    return field(metadata={"about": about})


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Tidy tables and a summary, with the tracks that they describe. docs/results.md gives the columns."""

    tracks: Tracks
    summary: dict[str, Any]
    individuals: pd.DataFrame = _table("Each individual's share of time leading, and in any faction.")
    factions: pd.DataFrame = _table("Who was in whose faction, from when to when.")
    spells: pd.DataFrame = _table("The set of leaders, from when to when.")
    states: pd.DataFrame = _table("The frequent sets of leaders, and their shares of the time.")
    transitions: pd.DataFrame = _table("How often each set of leaders gave way to each other one.")
    sequences: pd.DataFrame = _table(
        "The likeliest routes between sets of leaders, and how often they occur."
    )
    cofaction: pd.DataFrame = _table("The share of time that each pair spent in one faction.")
    lead_follow: pd.DataFrame = _table("The share of time that each individual spent under each leader.")
    clusters: pd.DataFrame = _table("Each individual's cluster.")
    dendrogram: pd.DataFrame = _table("The merges from which the clusters were cut.")

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by name."""
        return {name: getattr(self, name) for name in TABLES}

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.tracks.ids)} individuals, with the tables {', '.join(self.tables)}>"


TABLES: dict[str, str] = {table.name: table.metadata["about"] for table in fields(Analysis) if table.metadata}
"""What each table holds, by name."""
