"""What to simulate."""

from typing import Literal

from pydantic import Field

from leaderdyn.options import Options

SIMULATION_VERSION = 1
"""Raised whenever the same choices would give other tracks."""


class Simulation(Options):
    """The defaults are the paper's."""

    dynamics: int = Field(
        1,
        ge=1,
        le=2,
        title="Changes of lead",
        description="Type 1 splits into three factions and merges again. Type 2 hands the lead on, one by one.",
        json_schema_extra={"labels": {"1": "Type 1: split and merge", "2": "Type 2: one after another"}},
    )
    model: Literal["dm"] = Field(
        "dm",
        title="Model",
        description="Everyone steers after the leader.",
        json_schema_extra={"labels": {"dm": "Dictatorship"}},
    )
    individuals: int = Field(30, ge=6, le=1000, title="Individuals", description="The size of the group.")
    events: int = Field(5, ge=1, le=100, title="Events", description="Journeys of 800 steps, each ending in a stop.")
    seed: int = Field(0, ge=0, lt=2**63, title="Seed", description="The same seed gives the same tracks.")

    @property
    def name(self) -> str:
        return f"Simulated dictatorship, Type {self.dynamics}, seed {self.seed}"
