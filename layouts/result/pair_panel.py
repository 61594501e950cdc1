"""A pair in the side panel: when they are linked, and why."""

from functools import lru_cache

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import graph, notice
from leaderdyn.layouts.result.panel_parts import longest, occurrences, panel, pick_link, section

from leaderdyn.figures.pairs import matched_tracks, score_timeline, warping_path
from leaderdyn.figures.picks import pick
from leaderdyn.following.pairs import Pair
from leaderdyn.following.windows import Windows
from leaderdyn.occurrences import counted_steps, following, together
from leaderdyn.result import Analysis
from leaderdyn.settings import Settings
from leaderdyn.wording import percent
from leaderdyn.workspace.store import StoredAnalysis


def pair_panel(entry: StoredAnalysis, follower: int, leader: int, *, is_directed: bool) -> list[Component]:
    result = entry.result
    tracks = result.tracks
    one, other = tracks.ids[follower], tracks.ids[leader]
    stretches = (following if is_directed else together)(result, one, other)
    shared = (tracks.observed[follower] & tracks.observed[leader] & counted_steps(result)).sum()
    gist = "They are never tracked at the same time."
    if shared:
        what = f"{one} is in the faction of {other}" if is_directed else "They are in one faction"
        gist = f"{what} for {percent((stretches.ends - stretches.starts).sum() / shared)} of their shared time."
    others = [
        pick_link(one, pick("individual", follower)),
        pick_link(other, pick("individual", leader)),
        pick_link(f"{other} following {one}", pick("follows", leader, follower)),
        pick_link("Together", pick("together", follower, leader))
        if is_directed
        else pick_link(f"{one} following {other}", pick("follows", follower, leader)),
    ]
    why = [notice("empty", "The direction network compares headings step by step, so there is no warping to show.")]
    if result.summary["settings"]["network"] == "warping":
        why = [
            section("Following score", graph(score_timeline(_pair(result, leader, follower))), name="pair-score"),
            section("The window at the player's time", html.Div(id=Ids.WARPING), name="warping"),
            dcc.Store(id=Ids.PAIR, data=[leader, follower]),
            dcc.Store(id=Ids.PAIR_STEP, data=(longest(stretches) or (0, 0))[0]),
        ]
    return panel(
        entry,
        f"{one} following {other}" if is_directed else f"{one} and {other}",
        gist,
        [follower, leader],
        stretches,
        *why,
        occurrences(entry, stretches, "spell"),
        section("See also", html.P(others, className="chips"), name="see-also"),
    )


def warping_view(result: Analysis, first: int, second: int, step: int) -> list[Component]:
    """The warping of the window that stands for a step, and what the method makes of it."""
    pair = _pair(result, first, second)
    warping = pair.warping(step)
    if warping is None:
        return [notice("empty", "There is no score at this time: one of the two has a gap, or no window fits.")]
    clock, least = result.tracks.clock, pair.settings.min_score
    ahead, behind = (result.tracks.ids[at] for at in ((first, second) if warping.score > 0 else (second, first)))
    delay = clock.length(max(1, round(abs(warping.delay))))
    at_most = "or more " * (abs(warping.delay) >= pair.windows.band)
    stays = result.factions.query("start_step <= @step < end_step")
    ours, theirs = (set(stays.loc[stays["member"] == name, "leader"]) for name in (ahead, behind))
    if abs(warping.score) < least:
        verdict = f"Neither trails the other steadily enough to reach {least:g}, so they have no link of their own."
    elif not warping.are_alike:
        verdict = f"{behind} trails {ahead}, but they do not move alike and close together, so that is no link."
    else:
        verdict = f"{behind} repeats the path of {ahead} about {delay} {at_most}later, which is a link."
        if not ours & theirs and counted_steps(result)[step]:
            verdict += " It makes no faction here: screening left it out, or the links lead to no leader."
    if ours & theirs and not (abs(warping.score) >= least and warping.are_alike):
        verdict += " They share a faction through others, or through the windows around this one."
    return [
        html.P(
            [
                html.Strong(f"Score {warping.score:+z.2f}"),
                f" in the window from {clock.label(warping.start)}. {verdict}",
            ]
        ),
        html.Div([graph(matched_tracks(pair, warping)), graph(warping_path(pair, warping))], className="two-figures"),
        html.P(
            "Grey threads join the matched steps. The score is how steadily the delay keeps its sign.", className="hint"
        ),
    ]


@lru_cache(maxsize=4)
def _pair(result: Analysis, first: int, second: int) -> Pair:
    windows = Windows(*(result.summary[f"{name}_steps"] for name in ("window", "shift", "band")))
    return Pair(result.tracks, windows, Settings.of(**result.summary["settings"]), first, second)
