"""The figures that the paper prints for its simulations.

Source: Amornbunchornvej and Berger-Wolf, Social Network Analysis and Mining 9 (2019), doi:10.1007/s13278-019-0600-z.
"""

from dataclasses import dataclass
from typing import Literal

from leaderdyn.reproduce.plan import CASES, Case

HIERARCHIES = (Case(1, "hm"), Case(2, "hm"))
"""The paper's followership tables name no model, but are of 100 data sets, as are its figures of the hierarchy."""

SEQUENCES = {Case(1, "hm"): ("2+3+4 > 3 > 4 > 1", 0.71), Case(2, "hm"): ("1 > 2 > 3 > 4", 0.95)}
"""The best-supported sequence of one data set, and its support."""


@dataclass(frozen=True)
class Row:
    """A row of a table: which of our scores it stands for, and the paper's figure for each case."""

    label: str
    network: str
    score: str
    figures: tuple[float, ...]
    spreads: tuple[float, ...] = ()
    """Two standard deviations, where the paper gives them."""


@dataclass(frozen=True)
class Table:
    title: str
    average: Literal["median", "mean"]
    cases: tuple[Case, ...]
    rows: tuple[Row, ...]


def _by_network(score: str, warping: tuple[float, ...], direction: tuple[float, ...]) -> tuple[Row, ...]:
    return Row("Following network", "warping", score, warping), Row("Direction network", "direction", score, direction)


TABLES = {
    "diagram_loss": Table(
        "Median diagram loss",
        "median",
        CASES,
        _by_network("diagram_loss", (0.13, 0.19, 0.24, 0, 0.03, 0.08), (0.19, 0.19, 0.25, 0.19, 0.19, 0.25)),
    ),
    "order_test": Table(
        "Share of order tests that reject",
        "mean",
        CASES,
        _by_network("order_test", (0.99, 0.55, 0.38, 0.86, 0.08, 0.2), (0, 0, 0.06, 0, 0, 0.06)),
    ),
    "sequence_test": Table(
        "Share of sequence tests that reject",
        "mean",
        CASES,
        _by_network("sequence_test", (0.95, 0.35, 0.23, 0.94, 0.84, 0.66), (0.07, 0.08, 0.2, 0.07, 0.07, 0.2)),
    ),
    "followership_loss": Table(
        "Mean co-faction and lead-follow loss",
        "mean",
        HIERARCHIES,
        (
            Row("Co-faction, following network", "warping", "co_faction_loss", (0.184, 0.187), (0.013, 0.03)),
            Row("Co-faction, direction network", "direction", "co_faction_loss", (0.398, 0.451), (0.014, 0.011)),
            Row("Lead-follow, following network", "warping", "lead_follow_loss", (0.054, 0.026), (0.012, 0.001)),
            Row("Lead-follow, direction network", "direction", "lead_follow_loss", (0.063, 0.057), (0.007, 0.002)),
        ),
    ),
    "modularity": Table(
        "Mean modularity",
        "mean",
        HIERARCHIES,
        (
            Row("Clusters", "warping", "modularity", (0.6934, 0.064), (0, 0)),
            Row("Newman's communities", "warping", "community_modularity", (0.46, 0.066), (0.145, 0)),
        ),
    ),
    "cluster_f1": Table(
        "Mean cluster F1",
        "mean",
        HIERARCHIES,
        (
            Row("Clusters", "warping", "cluster_f1", (0.983, 1), (0.003, 0)),
            Row("Newman's communities", "warping", "community_f1", (0.94, 0.983), (0.096, 0)),
        ),
    ),
}
"""By the name of the file that each is written to."""
