"""The following that chance makes: each individual's own path, taken from another time."""

from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leaderdyn.following.blocks import kernel_inputs
from leaderdyn.following.kernel import warp
from leaderdyn.following.likeness import Floats, Ints, Sketches, alike_windows
from leaderdyn.following.network import Edges, Network, edges_of
from leaderdyn.following.windows import Spans, Windows
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


@dataclass(frozen=True, eq=False)
class Surrogates:
    """Groups in which everyone keeps its own way of moving and its own places, but nobody can react to anybody."""

    tracks: Tracks
    windows: Windows
    sketches: Sketches
    settings: Settings

    def network(self, rows: Ints, turns: Floats) -> Network:
        """A graph for each of the windows in `rows`, among those who are complete in it.

        Each individual's complete windows in a session form a ring, which is turned by its share in `turns`.
        """
        own, spare = self._turned(rows, turns), self._turned(rows, turns + 0.5)
        first, second = np.triu_indices(len(self.tracks.ids), 1)
        positions, weights = kernel_inputs(self.tracks, self.settings.weights)
        windows, starts = self.windows, self._starts

        def edges(block: slice) -> Edges:
            # Two whose turns nearly agree would keep their real relation, so one of them is taken from far off.
            partner = alike_windows(self.sketches, own[block], spare[block], windows.overlap, self.settings)
            row, pair = np.nonzero(partner >= 0)
            jobs = [first[pair], second[pair], starts[own[block][row, first[pair]]], starts[partner[row, pair]]]
            values = np.zeros(partner.shape)
            warp(positions, weights, np.column_stack([*jobs, row, pair]), 1, *astuple(windows), values)
            return edges_of(values, own[block] >= 0, self.settings.min_score)

        return Network(Spans.single(len(rows)), len(self.tracks.ids), edges)

    def _turned(self, rows: Ints, turns: Floats) -> Ints:
        order, first, length, place = self._rings
        place = (place[rows] + (turns * length[rows]).astype(int)) % np.maximum(length[rows], 1)
        return np.where(self.sketches.complete[rows], order[(first[rows] + place).clip(max=len(order) - 1)], -1)

    @cached_property
    def _starts(self) -> Ints:
        return self.windows.starts(self.tracks)

    @cached_property
    def _rings(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Everyone's complete windows end to end, and by (window, individual) its ring's start, length and place."""
        complete: NDArray[np.bool_] = self.sketches.complete
        before = np.append(0, complete.T.cumsum())[
            np.arange(len(complete) + 1)[:, None] + np.arange(complete.shape[1]) * len(complete)
        ]
        first, end = np.empty((2, *complete.shape), dtype=np.int64)
        bounds = self._starts.searchsorted([*self.tracks.clock.session_starts, self.tracks.steps])
        for low, high in pairwise(bounds):
            # A session with no room for two windows apart borrows from all the others.
            has_room = before[high] - before[low] >= 2 * self.windows.overlap
            first[low:high], end[low:high] = np.where(has_room, before[[low, high]], before[[0, -1]])
        return np.nonzero(complete.T)[1], first, end - first, before[:-1] - first
