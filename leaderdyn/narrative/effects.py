"""Effects, contexts and repeatability in plain sentences, for an analysis and for a study."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from leaderdyn.core.wording import count, listing, p_value, percent
from leaderdyn.evidence.standing import LEVEL
from leaderdyn.result.tables import MEASURES

_MOST_CONTEXTS = 4


def strongest(effects: pd.DataFrame) -> pd.Series:
    """The smallest p-value. Among equals, leading more comes before leading less, and then the larger effect."""
    return effects.iloc[np.lexsort([-effects["effect"].abs(), effects["effect"] < 0, effects["p"]])[0]]


def those(effect: pd.Series) -> str:
    """Whom an effect is about."""
    if not effect["level"]:
        return f"those with a {'higher' if effect['effect'] > 0 else 'lower'} {effect['attribute']}"
    if effect["attribute"].startswith("in ") and effect["level"] in ("yes", "no"):
        return f"those {'not ' * (effect['level'] == 'no')}{effect['attribute']}"
    return f'those whose {effect["attribute"]} is "{effect["level"]}"'


def with_interval(value: float, low: float, high: float) -> str:
    return f"{value:z.2f}" + ("" if np.isnan(low) else f" (95% CI {low:z.2f} to {high:z.2f})")


def effect_sentence(effects: pd.DataFrame, best: pd.Series) -> str:
    """About one of the effects."""
    measure, size = MEASURES[best["measure"]], with_interval(best["effect"], best["low"], best["high"])
    tried = f"{p_value(best['p'])}, corrected for {count(len(effects), 'comparison')}"
    if "id" in best:
        said = f"Individual {best['id']} differed from the others of its trials by {size} on “{measure}”"
    elif best["level"]:
        said = f"On “{measure}”, {those(best)} differed from the others by {size}"
    else:
        said = f"“{measure}” changed by {size} for each standard deviation of {best['attribute']}"
    return f"{said}; n = {best['cases']:,}, {tried}{'' if best['p'] <= LEVEL else ', which chance can explain'}."


def attribute_sentences(effects: pd.DataFrame) -> list[str]:
    """One for each attribute, the strongest first."""
    best = [strongest(own) for _, own in effects.groupby("attribute", sort=False)]
    return [effect_sentence(effects, one) for one in sorted(best, key=lambda one: one["p"])]


def context_sentences(tables: Mapping[str, pd.DataFrame], noun: str = "stretches") -> list[str]:
    sentences = []
    for test in tables["context_tests"].itertuples() if "context_tests" in tables else ():
        shares = tables["contexts"]
        shares = shares[shares["by"] == test.by] if "by" in shares else shares
        tops = shares.loc[shares.groupby("context", sort=False)["leading_share"].idxmax()]
        each = [
            f"{top.context}, " + (f"{top.id} ({percent(top.leading_share)})" if top.leading_share else "nobody")
            for top in tops.itertuples()
        ]
        if 0 < len(each) <= _MOST_CONTEXTS:
            sentences.append(f"By {test.by}, these led most: {'; '.join(each)}.")
        if not np.isnan(test.p):
            finding = "Leading depended" if test.p <= LEVEL else "Leading was not shown to depend"
            sentences.append(f"{finding} on {test.by} ({p_value(test.p)}, permuting {test.stretches:,} whole {noun}).")
        sentences += [test.cautions] * bool(test.cautions)
    return sentences


def repeatability_sentences(tables: Mapping[str, pd.DataFrame], noun: str = "sessions") -> list[str]:
    if not len(found := tables.get("repeatability", pd.DataFrame())):
        return []
    best = found.sort_values(["p", "repeatability"], ascending=[True, False]).iloc[0]
    finding = (
        "The same individuals led again" if best["p"] <= LEVEL else "The same individuals were not shown to lead again"
    )
    size = with_interval(best["repeatability"], best["low"], best["high"])
    return [
        f"{finding} across {best['occasions']:,} {noun}: the repeatability of “{MEASURES[best['measure']]}” "
        f"was {size}; "
        f"{count(int(best['individuals']), 'individual')}, {p_value(best['p'])}, corrected for "
        f"{count(len(found), 'measure')}."
    ]


def method_sentences(tables: Mapping[str, pd.DataFrame], effects: pd.DataFrame, noun: str) -> list[str]:
    """Only for the tests that gave a p-value."""
    sentences = []
    if len(effects):
        sentences.append(
            f"We tested whether {listing([f'“{name}”' for name in effects['attribute'].unique()], most=99)} went with "
            f"{count(effects['measure'].nunique(), 'measure')} of leading by permuting the values among individuals, "
            "comparing each contrast with the largest of each permutation, with Bonferroni's correction for the "
            "attributes. Effects and their intervals are from least squares."
        )
    if "context_tests" in tables and len(tested := tables["context_tests"].dropna(subset="p")):
        sentences.append(
            f"We tested whether time in the lead depended on {listing(list(tested['by']), most=99)} by permuting whole "
            f"{'trials' if noun == 'trials' else 'stretches'}, allowing for the correlation between neighbouring ones."
        )
    if len(tables.get("repeatability", ())):
        sentences.append(
            f"Repeatability across {noun} was the intraclass correlation from an analysis of variance of values "
            f"centred within {noun} (Nakagawa & Schielzeth 2010), with an F interval, tested by permuting ids "
            f"within {noun}."
        )
    return sentences
