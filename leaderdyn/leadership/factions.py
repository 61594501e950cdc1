"""Who leads, and who is in each leader's faction."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.progress import phase
from leaderdyn.following.network import Edges, Network, Which
from leaderdyn.following.windows import Spans
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Memberships:
    """Every faction of every span, ordered by span and then by leader."""

    span: NDArray[np.int64]
    leader: NDArray[np.int64]
    members: NDArray[np.bool_]
    """(factions, individuals). A leader is a member of its own faction."""

    def take(self, kept: NDArray[np.bool_]) -> "Memberships":
        return Memberships(self.span[kept], self.leader[kept], self.members[kept])

    def ranges(self, spans: Which) -> tuple[Which, Which]:
        """Where the factions of each of these spans begin, and where they end."""
        return self.span.searchsorted(spans), self.span.searchsorted(spans, "right")


@dataclass(frozen=True, eq=False)
class Factions(Memberships):
    """Memberships with their times, and their measures in a network."""

    spans: Spans
    edges: NDArray[np.int64]
    """The number of edges inside each faction."""
    density: NDArray[np.float64]
    """For each span: its edges over the number of pairs."""
    coordination: NDArray[np.float64]
    """For each span (Ψ): the edge weight inside groups over the number of pairs inside groups."""

    @property
    def bounds(self) -> NDArray[np.int64]:
        """Span s has the factions from `bounds[s]` up to `bounds[s + 1]`."""
        return self.span.searchsorted(np.arange(len(self.spans) + 1))

    def median_coordination(self) -> float:
        """The median of Ψ over steps."""
        return float(np.median(np.repeat(self.coordination, self.spans.ends - self.spans.starts)))


@phase("Finding the factions", 0.3)
def find_memberships(network: Network) -> tuple[Memberships, NDArray[np.float64]]:
    """The factions, and the strength of each: the weight of the edges inside it.

    A leader follows nobody and is followed. Its faction is itself and all who can reach it along edges.
    """

    def search(at: Which, edges: Edges) -> tuple[NDArray, ...]:
        span, *rest = _search(edges)
        return at[span], *rest

    span, leader, members, strength = map(np.concatenate, zip(*network.each(search), strict=True))
    return Memberships(span, leader, members), strength


@phase("Measuring the factions")
def measure_factions(network: Network, memberships: Memberships) -> Factions:
    inside = np.zeros(len(memberships.span), np.int64)
    density, coordination = np.zeros((2, len(network.spans)))

    def measure(at: Which, edges: Edges) -> None:
        density[at], coordination[at] = _measure(edges, *memberships.ranges(at), memberships.members, inside)

    network.each(measure)
    return Factions(
        memberships.span, memberships.leader, memberships.members, network.spans, inside, density, coordination
    )


def find_factions(network: Network) -> Factions:
    """The factions of a network as it is, with their measures."""
    return measure_factions(network, find_memberships(network)[0])


@njit(nogil=True, cache=True)
def _search(edges: Edges) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    spans, size, _ = edges.shape
    leads = np.zeros((spans, size), np.bool_)
    follows = np.zeros((spans, size), np.bool_)
    for span in range(spans):
        for i in range(size):
            for j in range(size):
                if edges[span, i, j] > 0:
                    follows[span, i] = leads[span, j] = True
    which, leader = np.nonzero(leads & ~follows)

    members = np.zeros((len(leader), size), np.bool_)
    strength = np.zeros(len(leader))
    queue = np.empty(size, np.int64)
    for faction in range(len(which)):
        graph = edges[which[faction]]
        queue[0], found, searched = leader[faction], 1, 0
        members[faction, leader[faction]] = True
        while searched < found:
            ahead = queue[searched]
            searched += 1
            for i in range(size):
                if graph[i, ahead] > 0:
                    strength[faction] += graph[i, ahead]
                    if not members[faction, i]:
                        members[faction, i] = True
                        queue[found] = i
                        found += 1
    return which, leader, members, strength


@njit(nogil=True, cache=True)
def _measure(
    edges: Edges, firsts: Which, ends: Which, members: NDArray[np.bool_], inside: NDArray[np.int64]
) -> tuple[NDArray, NDArray]:
    spans, size, _ = edges.shape
    density, coordination = np.empty(spans), np.empty(spans)
    for span in range(spans):
        density[span] = np.count_nonzero(edges[span]) / (size * (size - 1) / 2)
        coordination[span] = _coordination(edges[span], members[firsts[span] : ends[span]])
        for faction in range(firsts[span], ends[span]):
            count = 0
            for i in range(size):
                if members[faction, i]:
                    for j in range(size):
                        count += members[faction, j] & (edges[span, i, j] > 0)
            inside[faction] = count
    return density, coordination


@njit(nogil=True, cache=True)
def share_a_faction(members: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """(individuals, individuals): whether any of these factions holds both."""
    count, size = members.shape
    together = np.zeros((size, size), np.bool_)
    for faction in range(count):
        for i in range(size):
            if members[faction, i]:
                for j in range(size):
                    together[i, j] |= members[faction, j]
    return together


@njit(nogil=True, cache=True)
def _coordination(edges: NDArray[np.float64], members: NDArray[np.bool_]) -> float:
    """Ψ. All who are in no faction make one more group, and a pair in two groups counts once."""
    together = share_a_faction(members)
    weight = pairs = 0.0
    for i in range(len(edges)):
        for j in range(i):
            if together[i, j] or not (together[i, i] or together[j, j]):
                weight += edges[i, j] + edges[j, i]
                pairs += 1
    return weight / max(pairs, 1)


def membership_table(factions: Memberships, spans: Spans, tracks: Tracks) -> pd.DataFrame:
    """One row for each unbroken stay of a member in a leader's faction."""
    opens_session = np.isin(spans.starts, tracks.clock.session_starts)
    stays = [np.empty((0, 4), dtype=np.int64)]
    for leader in np.unique(factions.leader):
        own = factions.leader == leader
        member, faction = np.nonzero(factions.members[own].T)
        span = factions.span[own][faction]
        begins = np.append(True, (np.diff(member) != 0) | (np.diff(span) != 1)) | opens_session[span]
        first, last = span[begins], span[np.roll(begins, -1)]
        stays.append(
            np.column_stack([spans.starts[first], spans.ends[last], np.full(len(first), leader), member[begins]])
        )
    rows = np.concatenate(stays)
    start, end, leader, member = rows[np.argsort(rows[:, 0], kind="stable")].T
    ids = pd.array(tracks.ids, dtype="str")
    return pd.DataFrame({**tracks.clock.periods(start, end), "leader": ids.take(leader), "member": ids.take(member)})


def leading_steps(membership: pd.DataFrame, tracks: Tracks) -> NDArray[np.bool_]:
    """(individuals, steps): who leads when, from a `membership_table`, or from its leaders' own rows."""
    own = membership[membership["leader"] == membership.get("member", membership["leader"])]
    who = pd.Index(tracks.ids).get_indexer(own["leader"])
    changes = np.zeros((len(tracks.ids), tracks.steps + 1), dtype=np.int8)
    changes[who, own["start_step"]] += 1
    changes[who, own["end_step"]] -= 1
    return changes[:, :-1].cumsum(axis=1, dtype=np.int8) > 0
