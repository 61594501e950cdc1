"""Whose path is retraced, and by how many: the screened factions as a line of evidence."""

import numpy as np

from leaderdyn.evidence.lines.line import Line, Reading, Spells
from leaderdyn.evidence.lines.movement import BOUTS, Movement

# A spell counts if this share of the leader's herd follows.
_LEAST_FOLLOWING = 0.15


def _retraced(movement: Movement) -> list[Reading]:
    factions, steps, size = movement.factions, movement.steps, len(movement.tracks.ids)
    if factions is None or movement.network != RETRACED.network:
        return []
    fellows = np.full(size, size - 1)
    for herd in movement.herds:
        fellows[herd] = len(herd) - 1
    following = np.minimum((factions.members.sum(axis=1) - 1) / fellows[factions.leader], 1)
    span, bouts = factions.spans.holding(steps), movement.bout_of(steps)
    is_analysed = factions.spans.covered(movement.tracks.steps)[steps]
    sums, weights, holds = np.zeros((3, BOUTS, size))
    counts = np.zeros(size, dtype=np.int64)
    for one in range(size):
        counted = movement.travelling[one, steps] & is_analysed
        weights[:, one] = np.bincount(bouts[counted], minlength=BOUTS)
        if (own := factions.leader == one).any():
            by_span = np.bincount(factions.span[own], following[own], len(factions.spans))
            share = by_span[span] * counted
            leads = share >= _LEAST_FOLLOWING
            sums[:, one], holds[:, one] = np.bincount(bouts, share, BOUTS), np.bincount(bouts, leads, BOUTS)
            # A spell that is broken for less than a window is one spell.
            counts[one] = (np.diff(np.flatnonzero(leads), prepend=-np.inf) > movement.window).sum()
    holds /= np.maximum(np.bincount(bouts, minlength=BOUTS), 1)[:, None]
    return [Reading(max(1, movement.window // 4), sums, weights, spells=Spells(holds, counts))]


RETRACED = Line(
    "Is retraced",
    "The share of its herd that is in its faction",
    ("the others retrace the path of {}", "the others retrace the paths of {}"),
    _retraced,
    "This takes the warping network, and several windows of travel.",
    null=None,
    least=0.2,
    network="warping",
    needs_factions=True,
)
