"""Whether leading depends on the context, by permuting whole stretches or trials."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.wording import count
from leaderdyn.evidence.permuting import centred, p_of, shuffles

DRAWS = 999
FEWEST_IN_ALL, FEWEST_EACH = 8, 3
# Neighbours in one context that resemble each other more than this are joined. Less than `_SLIGHT` means nothing.
_MOST_PERSISTENCE, _SLIGHT = 0.2, 0.03
# A context goes with time if it explains this share of the variance in order, and with who was tracked at this gap.
_WITH_TIME, _WITH_TRACKING = 0.5, 0.5


@dataclass(frozen=True, eq=False)
class ContextTest:
    p: float
    """NaN if there are too few stretches."""
    values: Floats
    contexts: Ints
    """The stretches that were taken to be independent."""
    cautions: list[str]


def compare_contexts(
    values: Floats, contexts: Ints, rng: np.random.Generator, *, days: Ints | None = None, noun: str = "stretch"
) -> ContextTest:
    """`values` are (stretches in order of time, individuals), with NaN for one who was not measured.

    The statistic is the spread between the contexts' means, over all individuals. Given `days`, the contexts are hours,
    which resemble their neighbours. Each day's are then turned as a wheel, and not shuffled.
    """
    is_seen = ~np.isnan(values).all(axis=1)
    values, contexts = values[is_seen], pd.factorize(contexts[is_seen])[0]
    if len(np.unique(contexts)) < 2:
        return ContextTest(np.nan, values, contexts, ["No p-value: there are not two contexts to compare."])
    cautions = _confounds(values, contexts)
    while days is None and _persistence(values, contexts) > _MOST_PERSISTENCE:
        values, contexts = _joined(values, contexts)
    if len(values) < FEWEST_IN_ALL or (np.bincount(contexts) >= FEWEST_EACH).sum() < 2:
        few = count(len(values), f"independent {noun}", f"independent {noun}{'es' if noun.endswith('h') else 's'}")
        reason = (
            f"No p-value: there are {few}, and a test takes {FEWEST_IN_ALL}, with {FEWEST_EACH} in each of "
            "two contexts."
        )
        return ContextTest(np.nan, values, contexts, [reason, *cautions])
    known, levels = ~np.isnan(values), np.arange(contexts.max() + 1)[:, None]
    offsets = np.nan_to_num(centred(values, np.zeros_like(contexts)))

    def spread(dealt: Ints) -> Floats:
        members = (dealt[..., None, :] == levels).astype(float)
        return ((members @ offsets) ** 2 / np.maximum(members @ known, 1)).sum(axis=(-1, -2))

    if days is None:
        orders = shuffles(np.zeros_like(contexts), DRAWS, rng, len(levels))
        draws = np.concatenate([spread(contexts[order]) for order in orders])
    else:
        _, first, day, sizes = np.unique(days[is_seen], return_index=True, return_inverse=True, return_counts=True)
        turned = ((np.arange(len(day)) + rng.integers(sizes)[day]) % sizes[day] for _ in range(DRAWS))
        draws = np.array([spread(contexts[first[day] + place]) for place in turned])
    return ContextTest(float(p_of(spread(contexts), draws)), values, contexts, cautions)


def _persistence(values: Floats, contexts: Ints) -> float:
    """The correlation between neighbours in one context, beyond the context's mean."""
    beside = np.flatnonzero(np.diff(contexts) == 0)
    if not len(beside):
        return 0
    residuals = np.nan_to_num(centred(values, contexts))
    variance = (residuals**2).sum() / max(1, len(values) - contexts.max() - 1)
    # Taking a mean away makes independent neighbours look opposed.
    covariance = (residuals[beside] * residuals[beside + 1]).sum(axis=1) + variance / np.bincount(contexts)[
        contexts[beside]
    ]
    return float(covariance.mean() / (variance + _SLIGHT**2))


def _joined(values: Floats, contexts: Ints) -> tuple[Floats, Ints]:
    """Within each run of one context, two by two."""
    opens = np.diff(contexts, prepend=-1) != 0
    begins = (np.arange(len(opens)) - np.flatnonzero(opens)[opens.cumsum() - 1]) % 2 == 0
    return pd.DataFrame(values).groupby(begins.cumsum()).mean().to_numpy(), contexts[begins]


def _confounds(values: Floats, contexts: Ints) -> list[str]:
    order, cautions = np.arange(len(values), dtype=float)[:, None], []
    if centred(order, contexts).var() <= (1 - _WITH_TIME) * order.var():
        cautions.append("The contexts follow one another in time, so anything else that changed could be the cause.")
    if np.ptp(pd.DataFrame(np.isnan(values)).groupby(contexts).mean().to_numpy(), axis=0).max() >= _WITH_TRACKING:
        cautions.append("Who was tracked differs between the contexts, and that alone changes who can lead.")
    return cautions
