"""Whether an attribute, such as sex or rank, goes with leading."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import rankdata

from leaderdyn.result import Analysis
from leaderdyn.wording import listing, percent

DRAWS = 9999


def attribute_tests(result: Analysis) -> pd.DataFrame:
    """For each attribute that varies: what is seen, and a permutation p-value, corrected by Holm's method."""
    shares = result.individuals["leading_share"].to_numpy()
    rng = np.random.default_rng([result.summary["settings"]["seed"], 6])
    rows = []
    for name, texts in result.tracks.attributes.items():
        known = np.array([text.casefold() not in ("", "na", "n/a", "nan") for text in texts]) & ~np.isnan(shares)
        values = pd.Series(texts, dtype="str")[known]
        if values.nunique() > 1 and (found := permutation_test(values, shares[known], rng)):
            rows.append((name, int(known.sum()), *found))
    table = pd.DataFrame(rows, columns=["attribute", "individuals", "pattern", "p"]).astype({"p": float})
    ordered = table["p"].sort_values()
    table["p"] = (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1)
    return table


def permutation_test(
    values: pd.Series, shares: NDArray[np.float64], rng: np.random.Generator
) -> tuple[str, float] | None:
    """Rank correlation for numbers, or the spread between the means of categories. None if each has its own label."""
    numbers = pd.to_numeric(values.str.replace(",", "."), errors="coerce")
    if numbers.notna().all() and numbers.nunique() > 2:
        shares = rankdata(shares) - (len(shares) + 1) / 2
        design = (rankdata(numbers) - (len(shares) + 1) / 2)[:, None]
        trend = float(shares @ design[:, 0])
        pattern = f"Higher values lead {'more' if trend > 0 else 'less'}" if trend else "No trend"
    elif values.nunique() < len(values):
        means = pd.Series(shares).groupby(values.to_numpy()).mean().sort_values(ascending=False)
        pattern = "Mean share: " + listing([f"{label} {percent(mean)}" for label, mean in means.items()], most=4)
        members = pd.get_dummies(values).to_numpy(float)
        design = members / np.sqrt(members.sum(axis=0))
    else:
        return None
    observed = ((shares @ design) ** 2).sum()
    drawn = ((rng.permuted(np.tile(shares, (DRAWS, 1)), axis=1) @ design) ** 2).sum(axis=1)
    return pattern, float((1 + (drawn >= observed * (1 - 1e-9)).sum()) / (1 + DRAWS))
