"""The following that chance makes: each individual's own path, taken from another time."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numba import njit
from numpy.typing import NDArray

from leaderdyn.core.arrays import Floats, Ints
from leaderdyn.core.threads import slices
from leaderdyn.following.likeness import SmoothedPaths, alike_windows
from leaderdyn.following.network import Edges, Network, Which
from leaderdyn.following.windows import Spans, Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks

if TYPE_CHECKING:
    from leaderdyn.following.detector import WindowDetector

_BATCH_PAIRS = 500_000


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
        first, second = np.triu_indices(size, 1)
        windows, turns = self.windows, np.broadcast_to(turns, (len(rows), size))
        found = []
        for batch in slices(len(rows), _BATCH_PAIRS // len(first) + 1):
            shares = np.ascontiguousarray(turns[batch][:, self.paths.rank])
            own, spare = (_turned(*self._rings, complete, rows[batch], shares + more) for more in (0, 0.5))
            # Two whose turns nearly agree would keep their real relation, so one of them is taken from far off.
            spared = alike_windows(self.paths, own, spare, windows.overlap, self.settings)
            row, pair = np.divmod(np.flatnonzero(spared >= 0), len(first))
            who = np.column_stack([first[pair], second[pair]])
            shows_spare = spared[row, pair, None] == [1, 2]
            starts = self.starts[np.where(shows_spare, spare[row[:, None], who], own[row[:, None], who])]
            scores = self.detector.shifted_scores(self.tracks, windows, self.settings, who, starts)
            links = abs(scores) >= self.settings.min_score
            found.append((batch.start + row[links], *who[links].T, scores[links]))
        row, a, b, score = map(np.concatenate, zip(*found, strict=True))
        follower, leader = np.where(score > 0, (b, a), (a, b))

        def edges(at: Which) -> Edges:
            graphs = np.zeros((len(at), size, size))
            if len(at):
                own = np.arange(*row.searchsorted([at[0], at[-1] + 1]))
                own = own[np.isin(row[own], at)]
                graphs[at.searchsorted(row[own]), follower[own], leader[own]] = abs(score[own])
            return graphs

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
        return np.nonzero(complete.T)[1].copy(), first, end - first, before[:-1] - first


@njit(nogil=True, cache=True)
def _turned(
    order: Ints, first: Ints, length: Ints, place: Ints, complete: NDArray[np.bool_], rows: Ints, turns: Floats
) -> Ints:
    """(rows, individuals): the window that each one shows, or -1."""
    shown = np.full(turns.shape, -1)
    for at, row in enumerate(rows):
        for i in range(turns.shape[1]):
            if complete[row, i]:
                turned = place[row, i] + int(turns[at, i] * length[row, i])
                while turned >= length[row, i]:
                    turned -= length[row, i]
                shown[at, i] = order[first[row, i] + turned]
    return shown
