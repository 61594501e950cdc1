"""The following that chance makes: each individual's own path, taken from another time."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.arrays import Flags, Floats, Ints
from leaderdyn.core.compiling import compiled
from leaderdyn.following.likeness import alike_pairs
from leaderdyn.following.network import Edges, Network, Which, batches, spanned
from leaderdyn.following.paths import SmoothedPaths
from leaderdyn.following.windows import Spans, Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

if TYPE_CHECKING:
    from leaderdyn.following.detector import WindowDetector


@dataclass(frozen=True, eq=False)
class Surrogates:
    """Groups in which everyone keeps its own way of moving and its own places, but nobody can react to anybody."""

    tracks: Tracks
    windows: Windows
    paths: SmoothedPaths
    settings: Settings
    detector: "WindowDetector"

    def network(self, rows: Ints, turns: Floats) -> Network:
        """A graph for each of the windows in `rows`, among those who are complete in it.

        Each individual's complete windows in a session form a ring, which is turned by a share in `turns`, by rank.
        """
        size, complete = len(self.tracks.ids), self.paths.complete
        turns, found = np.broadcast_to(turns, (len(rows), size)), []
        for batch in batches(len(rows), size):
            shares = np.ascontiguousarray(turns[batch][:, self.paths.rank])
            own, spare = np.full((2, *shares.shape), -1)
            _turn(*self._rings, complete, rows[batch], shares, own)
            # Two whose turns nearly agree would keep their real relation, so one of them is taken from far off.
            _turn(*self._rings, complete, rows[batch], shares + 0.5, spare)
            row, who, shown = alike_pairs(self.paths, own, spare, self.windows.overlap, self.settings)
            who = np.ascontiguousarray(who)
            scores = self.detector.shifted_scores(self.tracks, self.windows, self.settings, who, self.starts[shown])
            links = abs(scores) >= self.settings.min_score
            found.append((batch.start + row[links], who[links], scores[links]))
        row, who, scores = map(np.concatenate, zip(*found, strict=True))

        def edges(at: Which) -> Edges:
            graph, own = spanned(row.searchsorted(at), row.searchsorted(at, "right"))
            return Edges.of_scores(len(at), graph, who[own], scores[own])

        return Network(Spans.single(len(rows)), size, edges, np.unique(row))

    @cached_property
    def starts(self) -> Ints:
        return self.windows.starts(self.tracks)

    @cached_property
    def _rings(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Everyone's complete windows end to end, and by (window, individual) its ring's start, length and place."""
        complete: NDArray[np.bool_] = self.paths.complete
        before = np.append(0, complete.T.cumsum())[
            np.arange(len(complete) + 1)[:, None] + np.arange(complete.shape[1]) * len(complete)
        ]
        first, end = np.empty((2, *complete.shape), dtype=np.int64)
        bounds = self.starts.searchsorted([*self.tracks.clock.session_starts, self.tracks.steps])
        for low, high in pairwise(bounds):
            # A session with no room for two windows apart borrows from all the others.
            has_room = before[high] - before[low] >= 2 * self.windows.overlap
            first[low:high], end[low:high] = np.where(has_room, before[[low, high]], before[[0, -1]])
        return np.nonzero(complete.T)[1].copy(), first, end - first, np.ascontiguousarray(before[:-1] - first)


@compiled
def _turn(
    order: Ints, first: Ints, length: Ints, place: Ints, complete: Flags, rows: Ints, turns: Floats, shown: Ints
) -> None:
    """Write the window that each one shows into (rows, individuals), unless it has a gap."""
    for at in range(len(rows)):
        row = rows[at]
        for i in range(turns.shape[1]):
            if complete[row, i]:
                turned = place[row, i] + int(turns[at, i] * length[row, i])
                while turned >= length[row, i]:
                    turned -= length[row, i]
                shown[at, i] = order[first[row, i] + turned]
