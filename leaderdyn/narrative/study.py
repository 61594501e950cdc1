"""A study's headline, and its paragraphs for a paper."""

import pandas as pd

from leaderdyn.core.wording import count, listing
from leaderdyn.evidence.lines import LINES
from leaderdyn.evidence.standing import LEVEL
from leaderdyn.evidence.verdict import FIRM_LEVEL
from leaderdyn.narrative import effects as told
from leaderdyn.narrative.methods import PAPER
from leaderdyn.result.tables import MEASURES
from leaderdyn.study.trial_tables import Study

_KINDS = {
    "steers": "someone steered",
    "goes_first": "someone went first",
    "shared": "the lead was shared",
    "none": "they did not travel together",
    "unclear": "the data could not tell",
}
_SAME_IDS = {
    True: "An id was the same animal in every trial. It counted once for an attribute that it kept, and was compared "
    "with itself for one that changed.",
    False: "Each trial had other animals, and values were permuted within trials.",
    None: "Values were permuted within trials, but an id that never changed its value counted only once.",
}


def main_effect(study: Study) -> pd.Series | None:
    """The attribute or the individual that the headline is about. Trying both doubles the p-value."""
    found = [
        study.tables[name] for name in ("attribute_effects", "individual_effects") if len(study.tables.get(name, ()))
    ]
    sure = [best for best in map(told.strongest, found) if best["p"] * len(found) <= LEVEL]
    return pd.Series({**sure[0], "is_firm": sure[0]["p"] * len(found) <= FIRM_LEVEL}) if sure else None


def study_headline(study: Study) -> str:
    trials = count(len(study.tables["trials"]), "trial")
    if (best := main_effect(study)) is None:
        if len(study.tables["attribute_effects"]) or study.summary["same_ids"]:
            return f"Over {trials}, no {'individual or ' * bool(study.summary['same_ids'])}attribute is shown to lead."
        return f"These {trials} each have their own answer."
    who = (
        f"individual {best['id']} leads"
        if "id" in best
        else f"{told.those(best)} lead{' less' * bool(best['level'] and best['effect'] < 0)}"
    )
    return f"Over {trials}, {who} ({'firm' if best['is_firm'] else 'tentative'})."


def study_findings(study: Study) -> list[str]:
    """Together they are the results paragraph."""
    tables, failed = study.tables, study.summary["failed"]
    trials, own = tables["trials"], tables.get("individual_effects", pd.DataFrame())
    sizes = "–".join(dict.fromkeys(map(str, trials["individuals"].agg(["min", "max"]))))
    kinds = [
        f"{_KINDS[kind]} in {count(times, 'trial')}" for kind, times in trials["verdict"].value_counts().items() if kind
    ]
    return [
        *told.attribute_sentences(tables["attribute_effects"]),
        *([told.effect_sentence(own, told.strongest(own))] if len(own) else []),
        *told.repeatability_sentences(tables, "trials"),
        *told.context_sentences(tables, "trials"),
        f"There were {count(len(trials), 'trial')} of {sizes} individuals"
        + f", and {len(failed):,} more could not be used" * bool(failed)
        + ".",
        *[f"Taken singly, {listing(kinds)}."] * bool(kinds),
    ]


def study_methods(study: Study) -> str:
    summary, tables = study.summary, study.tables
    settings, windows = summary["settings"], sorted(set(tables["trials"]["window_steps"]))
    meanings = {name: line.meaning.lower() for name, line in LINES.items()} | {
        "leading_share": "its share of the time with a faction of followers"
    }
    measured = [
        f"“{label}” ({meanings[name]})" for name, label in MEASURES.items() if tables["model_data"][name].notna().any()
    ]
    sentences = [
        f"We analysed each of {count(len(tables['trials']), 'trial')} on its own with leaderdyn {summary['version']}, "
        f"which builds on the mFLICA framework ({PAPER}), by its {settings['method']} method with the "
        f"{settings['network']} network and a window of {listing(list(map(str, windows)), joint='or')} steps.",
        f"For each individual in each trial we took these measures of leading: {'; '.join(measured)}.",
        *told.method_sentences(tables, tables["attribute_effects"], "trials"),
        *[_SAME_IDS[summary["same_ids"]]] * bool(len(tables["attribute_effects"])),
        *[
            "Each individual was set against the others of its trials in a one-sided test, by permuting ids "
            "within trials."
        ]
        * bool(len(tables.get("individual_effects", ()))),
        f"The random seed was {settings['seed']}.",
    ]
    return " ".join(sentences)
