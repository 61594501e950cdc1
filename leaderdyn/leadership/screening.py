"""The screened method's steps after the network: keep the factions that beat chance, and that last."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.arrays import Flags
from leaderdyn.following.network import Edges, Network, Which
from leaderdyn.following.surrogates import Surrogates
from leaderdyn.leadership.factions import Roster, find_roster, share_a_faction
from leaderdyn.leadership.steadying import assign_followers, steady_leaders
from leaderdyn.progress import Progress, part, silent

_BAR_DRAWS = 500


@dataclass(frozen=True, eq=False)
class Screen:
    """What a network with one graph for each window has to pass. Real and surrogate networks pass the same one."""

    surrogates: Surrogates

    @cached_property
    def bar(self) -> float:
        """The strength that the strongest faction of a surrogate window stays within, at the chance level."""
        settings, complete = self.surrogates.settings, self.surrogates.sketches.complete
        if not settings.step("beat_chance"):
            return 0
        rng = np.random.default_rng([settings.seed, 2])
        rows = rng.choice(np.flatnonzero(complete.sum(axis=1) >= 2), _BAR_DRAWS)
        roster, strength = find_roster(self.surrogates.network(rows, rng.random((_BAR_DRAWS, complete.shape[1]))))
        strongest = np.zeros(_BAR_DRAWS)
        np.maximum.at(strongest, roster.span, strength)
        return float(np.quantile(strongest, settings.chance_level, method="higher"))

    def apply(self, network: Network, progress: Progress = silent) -> tuple[Roster, Roster]:
        """The factions that pass, and those that beat chance but do not last."""
        windows, settings, sketches = self.surrogates.windows, self.surrogates.settings, self.surrogates.sketches
        roster, strength = find_roster(network, part(progress, 0, 0.4))
        roster = roster.take(strength > self.bar)
        if not settings.step("steady_leaders"):
            return roster, roster.take(np.zeros(len(roster.span), dtype=bool))
        leads = np.zeros(sketches.complete.shape, dtype=bool)
        leads[roster.span, roster.leader] = True
        opens = np.isin(self.surrogates.starts, self.surrogates.tracks.clock.session_starts)
        progress(0.4, "Finding the leaders that last")
        steady = steady_leaders(leads, sketches.complete, opens, windows.overlap, settings.min_gain)
        leader_of = assign_followers(network, sketches, steady, opens, windows.overlap, part(progress, 0.6, 1))
        window, leader = np.nonzero(steady)
        members = leader_of[window] == leader[:, None]
        return Roster(window, leader, members), roster.take(~steady[roster.span, roster.leader])


def over_spans(roster: Roster, window: NDArray[np.int64], present: Flags) -> Roster:
    """A roster by windows as one by spans, without those who are absent, and without leaders who are left alone."""
    first, end = (roster.span.searchsorted(window, side) for side in ("left", "right"))
    span = np.repeat(np.arange(len(window)), end - first)
    faction = np.arange(len(span)) - span.searchsorted(span) + first[span]
    leader, members = roster.leader[faction], roster.members[faction] & present[span]
    return Roster(span, leader, members).take(present[span, leader] & (members.sum(axis=1) > 1))


def within_factions(network: Network, roster: Roster) -> Network:
    """The edges that agree with a roster: those inside a faction, apart from any that leave its leader."""

    def edges(at: Which) -> Edges:
        return _inside(network.edges(at), *roster.ranges(at), roster.leader, roster.members)

    return replace(network, edges=edges, linked=np.unique(roster.span))


@njit(nogil=True, cache=True)
def _inside(edges: Edges, firsts: Which, ends: Which, leader: NDArray[np.int64], members: Flags) -> Edges:
    kept = np.empty_like(edges)
    for span in range(len(edges)):
        shared = share_a_faction(members[firsts[span] : ends[span]])
        for faction in range(firsts[span], ends[span]):
            shared[leader[faction]] = False
        for i in range(len(shared)):
            for j in range(len(shared)):
                kept[span, i, j] = edges[span, i, j] * shared[i, j]
    return kept
