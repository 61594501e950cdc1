"""Who follows whom."""

from leaderdyn.layouts.parts import NO_FACTIONS, WHEN_AND_WHY, Content, empty_card, figure_card, notice, side_by_side

from leaderdyn.workspace.store import StoredAnalysis


def followers_view(entry: StoredAnalysis) -> Content:
    result = entry.result
    if not result.summary["share_with_leader"]:
        return [notice("empty", NO_FACTIONS)]
    return side_by_side(
        len(result.tracks.ids),
        figure_card(entry, "lead-follow", tip=WHEN_AND_WHY),
        figure_card(entry, "lead-follow-network") or empty_card("Steady ties", "No tie is steady enough to be drawn."),
    )
