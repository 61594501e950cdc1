"""What the evidence shows, in plain sentences."""

from leaderdyn.result import Analysis, Evidence
from leaderdyn.wording import count, listing, p_value

LEVEL = 0.05
"""The level at which the sentences call something more than chance."""


def chance_verdict(evidence: Evidence) -> str:
    leaders = evidence.leading.query("share > 0").sort_values("share", ascending=False)
    if leaders.empty:
        return "Nobody leads, so there is no share to test."
    if leaders["p"].isna().all():
        return "These shares have not been tested against chance. That takes the screened method."
    sure, unsure = leaders[leaders["p"] <= LEVEL], leaders[leaders["p"] > LEVEL]
    sentences = []
    if len(sure):
        who = f"{listing(list(sure['id']))} {'lead' if len(sure) > 1 else 'leads'}"
        sentences.append(f"{who} more than anyone does in groups that move independently ({p_value(sure['p'].max())}).")
    if len(unsure):
        sentences.append(f"Chance could explain the lead of {listing(list(unsure['id']))}.")
    return " ".join(sentences)


def sensitivity_verdict(evidence: Evidence) -> str:
    tops = evidence.sensitivity["top_leader"]
    own, others = tops.iloc[0], tops.iloc[1:]
    finding = f"{own} stays the top leader" if own else "There is still no leader"
    same = int((others == own).sum())
    if others.empty:
        return "No other settings could be tried on these tracks."
    if same == len(others):
        return f"{finding} at all {count(same, 'other setting')} tried."
    return f"{finding} at {same} of the {len(others)} other settings tried, so this depends on the settings."


def cross_check_verdict(evidence: Evidence) -> str:
    checks = evidence.cross_checks.set_index("id")
    measures = {
        "turning first": checks["delay_steps"].dropna(),
        "being in front": checks["front"].dropna(),
        "pulling others along": checks["pulls"][checks["pulls"] > 0],
    }
    tops = {name: values.idxmax() for name, values in measures.items() if len(values)}
    own = evidence.sensitivity["top_leader"].iloc[0]
    agreeing = [name for name, top in tops.items() if top == own]
    sentences = [f"{own} is also top by {listing(agreeing)}."] if agreeing else []
    if differing := [f"by {name} it is {top}" for name, top in tops.items() if top != own]:
        sentences.append(
            f"{'Other measures differ' if own else 'As to who is top by other measures'}: {listing(differing)}."
        )
    if silent := [name for name in measures if name not in tops]:
        sentences.append(f"These tracks show nothing about {listing(silent, joint='or')}.")
    return " ".join(sentences)


def order_verdict(result: Analysis) -> str:
    p = result.summary["order_p"]
    changes = count(int(result.transitions["count"].sum()), "change")
    if not result.summary["settings"]["test_repeats"]:
        return "The tests of order were skipped."
    if p is None:
        return "With fewer than three sets of leaders, there is no order to test."
    if p <= LEVEL:
        return f"The {changes} of lead follow an order: shuffled spells seldom do ({p_value(p)})."
    return f"The {changes} of lead show no more order than shuffled spells do ({p_value(p)})."
