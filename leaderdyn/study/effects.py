"""How far attributes, or single individuals, stand out on each measure of leading."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.special import stdtrit

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.memo import once_for_each
from leaderdyn.evidence.permuting import centred, p_of, shuffles
from leaderdyn.result import Analysis
from leaderdyn.result.tables import MEASURES
from leaderdyn.study.attributes import as_numbers, attribute_table, known_values

_MOST_DRAWS, _FEWEST_DRAWS, _MOST_CELLS = 9999, 1999, 5_000_000
# With so many trials, an interval comes from the scatter between them.
_FEWEST_TRIALS = 5
_COLUMNS = {
    "attribute": "str",
    "level": "str",
    "measure": "str",
    **dict.fromkeys(("effect", "low", "high", "p"), float),
    "cases": int,
}


def measures_of(result: Analysis) -> pd.DataFrame:
    """A row for each individual: its id, and each measure over the whole result."""
    table = result.individuals[["id", "leading_share"]].set_index("id")
    if "stretches" in result.stored:
        steps = result.stretches.groupby("id")[["tracked_steps", "leading_steps"]].sum()
        table = table.assign(leading_share=steps["leading_steps"] / steps["tracked_steps"])
    if "lines" in result.stored:
        table = table.join(result.lines.pivot(index="id", columns="line", values="value"))
    return table.reindex(columns=list(MEASURES)).astype(float).reset_index()


@once_for_each
def effects_of(result: Analysis) -> pd.DataFrame:
    attributes = attribute_table(result)
    return attribute_effects(measures_of(result).assign(trial=""), attributes, None, result.summary["settings"]["seed"])


def attribute_effects(rows: pd.DataFrame, attributes: pd.DataFrame, same_ids: bool | None, seed: int) -> pd.DataFrame:
    """`rows` has a `trial`, an `id` and the measures, and `attributes` the same index.

    Unless `same_ids` says otherwise, an id that never changes its value is taken for one animal, and counts once.
    """
    rng, found = np.random.default_rng([seed, 9]), []
    for name, values in attributes.items():
        values = known_values(values)
        own = rows.loc[values.index]
        numbers, trial, who = as_numbers(values), pd.factorize(own["trial"])[0], pd.factorize(own["id"])[0]
        varies = (values.groupby(trial).nunique() > 1).any()
        is_a_name = numbers is None and values.is_unique and len(values) > 2
        if is_a_name or not varies:
            continue
        is_steady = (values.groupby(who).nunique() == 1).all()
        design = _design(values, numbers)
        measured = centred(own[list(MEASURES)].to_numpy(), trial)
        if is_steady and same_ids is not False:
            first = np.unique(who, return_index=True)[1]
            means = pd.DataFrame(measured).groupby(who).mean().to_numpy()
            found += [(name, *row) for row in _contrasts(means, design.iloc[first], _groups(who, trial), rng)]
        else:
            # An animal that is used again brings its own habit of leading, so it is set against itself.
            found += [(name, *row) for row in _contrasts(measured, design, who if same_ids else trial, rng)]
    table = pd.DataFrame(found, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.assign(p=(table["p"] * table["attribute"].nunique()).clip(upper=1))


def individual_effects(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Each id against the others of its trials. Only standing above them counts."""
    trial, rng = pd.factorize(rows["trial"])[0], np.random.default_rng([seed, 10])
    design = pd.get_dummies(rows["id"], dtype=float)
    found = _contrasts(rows[list(MEASURES)].to_numpy(), design, trial, rng, is_one_sided=True)
    table = pd.DataFrame([("id", *row) for row in found], columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.drop(columns="attribute").rename(columns={"level": "id"})


def _design(values: pd.Series, numbers: pd.Series | None) -> pd.DataFrame:
    if numbers is not None:
        return pd.DataFrame({"": numbers / numbers.std()})
    return pd.get_dummies(values, dtype=float)


def _groups(who: Ints, trial: Ints) -> Ints:
    """For each individual, the set of those who ever share a trial, directly or through others."""
    size = who.max() + 1
    meetings = coo_array((np.ones(len(who)), (who, size + trial)), (size + trial.max() + 1,) * 2)
    return connected_components(meetings, directed=False)[1][:size].astype(np.int64)


def _contrasts(
    measured: Floats, design: pd.DataFrame, strata: Ints, rng: np.random.Generator, *, is_one_sided: bool = False
) -> Iterator[tuple]:
    """Each column of the design on each measure, within strata. A p-value is against the largest of each draw."""
    y, x = centred(measured, strata), design.to_numpy()
    flat, sparse, sizes = np.nan_to_num(y), csr_array(x.T), np.bincount(strata)
    # This is the exact spread of each sum under shuffling.
    weights = np.zeros((len(sizes), x.shape[1]))
    np.add.at(weights, strata, centred(x, strata) ** 2)
    spreads = np.sqrt((weights / np.maximum(sizes - 1, 1)[:, None])[strata].T @ flat**2)
    is_tested = spreads > 1e-9
    if not is_tested.any():
        return

    def scores(values: Floats) -> Floats:
        """From (cases, draws, measures) to (columns, draws, measures)."""
        sums = (sparse @ values.reshape(len(y), -1)).reshape(x.shape[1], -1, y.shape[1])
        return (sums if is_one_sided else abs(sums)) / np.where(is_tested, spreads, np.inf)[:, None]

    orders = shuffles(strata, int(np.clip(_MOST_CELLS // len(y), _FEWEST_DRAWS, _MOST_DRAWS)), rng, y.shape[1])
    draws = np.concatenate([scores(flat[order.T]).max(axis=(0, 2)) for order in orders])
    p = p_of(scores(flat[:, None])[:, 0], draws)
    if x.shape[1] == 2 and not is_one_sided:
        # Each of two values is the other's mirror, so the one that is ahead where the evidence is best stands for both.
        best = scores(flat[:, None])[0, 0].argmax()
        is_tested[int(x[:, 0] @ flat[:, best] >= 0)] = False
    for column, measure in zip(*np.nonzero(is_tested), strict=True):
        kept = ~np.isnan(y[:, measure])
        if interval := _slope(x[kept, column], y[kept, measure], strata[kept]):
            yield design.columns[column], list(MEASURES)[measure], *interval, p[column, measure], kept.sum()


def _slope(x: Floats, y: Floats, strata: Ints) -> tuple[float, float, float] | None:
    """By least squares within strata, with its 95% interval."""
    x = centred(x[:, None], strata)[:, 0]
    if x @ x < 1e-12:
        return None
    slope, telling = float(x @ y / (x @ x)), int((np.bincount(strata, x**2) > 1e-12).sum())
    residuals = y - slope * x
    if telling >= _FEWEST_TRIALS:
        freedom = telling - 1
        variance = (np.bincount(strata, x * residuals) ** 2).sum() / (x @ x) ** 2 * telling / freedom
    else:
        freedom = len(x) - len(np.unique(strata)) - 1
        variance = residuals @ residuals / max(freedom, 1) / (x @ x)
    reach = stdtrit(freedom, 0.975) * np.sqrt(variance)
    return slope, slope - reach, slope + reach
