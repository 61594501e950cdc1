"""Who follows whom."""

from dash.development.base_component import Component
from leaderdyn.layouts.parts import (
    NO_FACTIONS,
    WHEN_AND_WHY,
    Content,
    card,
    empty_card,
    figure_card,
    folded,
    notice,
    side_by_side,
)

from leaderdyn.narrative.company import hierarchy_sentences
from leaderdyn.study.company import is_coarse
from leaderdyn.workspace.store import StoredAnalysis


def followers_view(entry: StoredAnalysis) -> Content:
    result = entry.result
    if not result.summary["share_with_leader"]:
        why = (
            "The fixes are too sparse to show who follows whom, beyond who is ahead."
            if is_coarse(result)
            else NO_FACTIONS
        )
        return [notice("empty", why), _ladder(entry)]
    by_leader = side_by_side(
        len(result.tracks.ids),
        figure_card(entry, "lead-follow", tip=WHEN_AND_WHY),
        figure_card(entry, "lead-follow-network") or empty_card("Steady ties", "No tie is steady enough to be drawn."),
    )
    return [_ladder(entry), *by_leader] if is_coarse(result) else [*by_leader, _ladder(entry)]


def _ladder(entry: StoredAnalysis) -> Component | None:
    """Ranks that chance explains are folded away, since their slope would be read as an order."""
    result = entry.result
    if "hierarchy" not in result.summary:
        return None
    finding, ladder = hierarchy_sentences(result)[0], figure_card(entry, "ladder")
    if not (found := result.summary["hierarchy"]):
        return card("The order of following", finding) if len(result.tracks.ids) > 2 else None
    return folded(finding, ladder) if found["order"] == "none" else ladder
