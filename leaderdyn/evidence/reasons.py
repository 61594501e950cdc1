"""The verdict's one sentence."""

from collections.abc import Sequence

from leaderdyn.core.wording import listing, natural_key
from leaderdyn.evidence.lines import LINES
from leaderdyn.evidence.verdict import Judgement, is_shown

WHY_NOT_TOGETHER = {
    "still": "They hardly move: nobody gets as far as its nearest neighbour.",
    "apart": "They are seldom near one another while they move.",
    "no": "In this recording, those who are near one another do not head the same way.",
    "unknown": "There is too little travel in company to show whether they move together.",
}
TOO_SPARSE = "The fixes are too sparse to show who acts first."
_BY_RANK = "with fixes this sparse, only rank from front to back can be seen"


def reason(found: Judgement, ids: Sequence[str], *, is_coarse: bool) -> str:
    if found.kind == "shared" and is_coarse:
        return f"Nobody is in front much more often than its companions; {_BY_RANK}."
    if found.kind == "shared":
        return "They travel together, and nobody stands out from the others on any line of evidence."
    if found.line is None:
        few = "They travel together, but over too few separate stretches to show whether anyone stands out."
        return WHY_NOT_TOGETHER.get(found.together, few)
    standings = found.herds[0]
    own = found.leaders if found.kind == "unclear" else standings[found.line].leaders
    if standings[found.line].turns:
        # In any other order, those who take turns are read as the order of their turns.
        own = tuple(sorted(own, key=lambda one: natural_key(ids[one])))
    finding = _clause(found.line, own, ids) + ", each for a part of the time" * bool(standings[found.line].turns)
    if found.kind == "unclear":
        return _sentence(f"{finding}, but over too few separate stretches to rule out chance", ids, own)
    rivals = {name: one.leaders for name, one in standings.items() if is_shown(name, one) and one.leaders[0] not in own}
    if more := [ids[one] for one in found.leaders if one not in own]:
        finding += f" (and {listing(more)} {'lead herds' if more[1:] else 'leads a herd'} apart)"
    if rivals:
        # Being in front is what a watcher sees, and so the most telling contrast.
        name = "in_front" if "in_front" in rivals else next(iter(rivals))
        return _sentence(f"{_clause(name, rivals[name], ids)}, but {finding}", ids, rivals[name])
    if is_coarse:
        return _sentence(f"{finding}; {_BY_RANK}", ids, own)
    if found.kind == "steers":
        return _sentence(f"{finding}, beyond what chance or a shared route explains", ids, own)
    who = "they choose" if len(own) > 1 else "it chooses"
    return _sentence(f"{finding}, but these tracks do not show whether {who} the way", ids, own)


def _clause(line: str, leaders: Sequence[int], ids: Sequence[str]) -> str:
    return LINES[line].sentences[len(leaders) > 1].format(listing([ids[one] for one in leaders]))


def _sentence(text: str, ids: Sequence[str], named: Sequence[int]) -> str:
    """An id keeps its case."""
    begins_with_an_id = text.startswith(listing([ids[one] for one in named]) + " ")
    return f"{text if begins_with_an_id else text[0].upper() + text[1:]}."
