"""Whether the same individuals lead again, from one session or trial to the next."""

import numpy as np
import pandas as pd
from scipy.special import fdtri

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.evidence.permuting import centred, holm, p_of, shuffles

DRAWS = 999
FEWEST_OCCASIONS = 3
_COLUMNS = {
    "measure": "str",
    "repeatability": float,
    "low": float,
    "high": float,
    "p": float,
    "individuals": int,
    "occasions": int,
}


def repeatability_table(measures: pd.DataFrame, ids: pd.Series, occasions: pd.Series, seed: int) -> pd.DataFrame:
    """A row for each measure that varies. The p-values are corrected for their number."""
    rng, rows = np.random.default_rng([seed, 8]), []
    for name, values in measures.items():
        kept = values.notna() & (values.groupby(occasions).transform("count") > 1)
        if occasions[kept].nunique() >= FEWEST_OCCASIONS:
            who, when = pd.factorize(ids[kept])[0], pd.factorize(occasions[kept])[0]
            if found := _repeatability(values[kept].to_numpy(float), who, when, rng):
                rows.append((name, *found, who.max() + 1, when.max() + 1))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.assign(p=holm(table["p"].to_numpy()))


def _repeatability(values: Floats, who: Ints, when: Ints, rng: np.random.Generator) -> tuple[float, ...] | None:
    """The intraclass correlation by analysis of variance, once each occasion's mean is taken away."""
    values, sizes = centred(values[:, None], when)[:, 0], np.bincount(who)
    between_freedom, within_freedom = len(sizes) - 1, len(values) - len(sizes) - when.max()
    if within_freedom < 1 or values.var() < 1e-12:
        return None
    by_id, firsts = np.argsort(who, kind="stable"), sizes.cumsum() - sizes

    def between(dealt: Floats) -> Floats:
        return (np.add.reduceat(dealt[..., by_id], firsts, axis=-1) ** 2 / sizes).sum(axis=-1)

    ratio = between(values) / between_freedom / max((values @ values - between(values)) / within_freedom, 1e-12)
    ratios = ratio / np.array([1, *fdtri(between_freedom, within_freedom, [0.975, 0.025])])
    each = (len(values) - sizes @ sizes / len(values)) / between_freedom
    draws = np.concatenate([between(values[order]) for order in shuffles(when, DRAWS, rng)])
    return *((ratios - 1) / (ratios + each - 1)).clip(0, 1), float(p_of(between(values), draws))
