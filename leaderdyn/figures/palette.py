"""Which individual of a result has which colour."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from leaderdyn.core.arrays import Flags, Floats
from leaderdyn.core.memo import once_for_each
from leaderdyn.figures.dark import in_dark
from leaderdyn.figures.picks import places
from leaderdyn.figures.style import PALETTE, usual_colours
from leaderdyn.result import Analysis

# How much a step in red, green and blue shows.
_VISIBILITY = np.array([3, 4, 2])
# Further colours serve both themes, so they are of middling lightness. None is glaring, or near to grey.
_LUMA, _LIGHTNESS, _CHROMA = np.array([0.299, 0.587, 0.114]), (95, 165), (70, 140)
_NEAR_BLACK = {"#332288", "#882255", "#661100"}


@once_for_each
def colours_of(result: Analysis) -> list[str]:
    """In the order of the tracks' ids. Each has its usual colour, unless it leads and a greater leader's is like it."""
    colours = usual_colours(len(result.tracks.ids))
    taken: set[str] = set()
    displaced: list[int] = []
    for leader in places(result, _leaders(result)):
        if colours[leader] in taken or (colours[leader] in _NEAR_BLACK and taken & _NEAR_BLACK):
            displaced.append(leader)
        else:
            taken.add(colours[leader])
    for leader, spare in zip(displaced, _spare_colours(sorted(taken)), strict=False):
        colours[leader] = spare
    return colours


def _leaders(result: Analysis) -> list[str]:
    """All whom a figure may show as leading, the greatest first."""
    verdict, shares = result.summary.get("verdict"), result.individuals.set_index("id")["leading_share"]
    names = [*(verdict["leaders"] if verdict else ())]
    names += list(shares[shares > 0].sort_values(ascending=False, kind="stable").index)
    names += list(result.factions["leader"].unique())
    if "lines" in result.stored:
        names += list(result.lines.loc[result.lines["leads"], "id"])
    if "front_ranks" in result.stored:
        names += list(result.front_ranks.query("rank == 1")["id"].value_counts().index)
    return list(dict.fromkeys(names))


def _spare_colours(taken: Sequence[str]) -> Iterator[str]:
    """The rest of the palette and then some thousands more, each time the one that is least like any in use."""
    grid = np.array(list(product(range(20, 236, 10), repeat=3)))
    grid = grid[_within(grid @ _LUMA, _LIGHTNESS) & _within(np.ptp(grid, axis=1), _CHROMA)]
    used = list(taken)
    for choices in (PALETTE, [f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in grid]):
        values = np.array([_channels(one) for one in choices])
        nearest = np.min([_unlikeness(values, one) for one in used], axis=0)
        while nearest.max() > 0:
            used.append(choices[int(nearest.argmax())])
            yield used[-1]
            nearest = np.minimum(nearest, _unlikeness(values, used[-1]))


def _within(values: Floats, bounds: tuple[int, int]) -> Flags:
    return (values >= bounds[0]) & (values <= bounds[1])


def _unlikeness(values: Floats, colour: str) -> Floats:
    """From a colour, in the theme in which it is nearer."""
    return np.min([(values - _channels(one)) ** 2 @ _VISIBILITY for one in (colour, in_dark(colour))], axis=0)


def _channels(colour: str) -> Floats:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=float)
