"""Who follows whom."""

from leaderdyn.layouts.parts import NO_FACTIONS, WHEN_AND_WHY, Content, empty_card, figure_card, notice, side_by_side

from leaderdyn.narrative.company import hierarchy_sentences
from leaderdyn.study.company import is_coarse
from leaderdyn.workspace.store import StoredAnalysis


def followers_view(entry: StoredAnalysis) -> Content:
    result = entry.result
    ladder = figure_card(entry, "ladder")
    if not ladder and "hierarchy" in result.summary:
        ladder = empty_card("The order of following", hierarchy_sentences(result)[0])
    if not result.summary["share_with_leader"]:
        return [ladder, notice("empty", NO_FACTIONS)]
    by_leader = side_by_side(
        len(result.tracks.ids),
        figure_card(entry, "lead-follow", tip=WHEN_AND_WHY),
        figure_card(entry, "lead-follow-network") or empty_card("Steady ties", "No tie is steady enough to be drawn."),
    )
    return [ladder, *by_leader] if is_coarse(result) else [*by_leader, ladder]
