"""Which individual of a result has which colour."""

from leaderdyn.figures.style import colour
from leaderdyn.result import Analysis


def colours_of(result: Analysis) -> list[str]:
    """In the order of the tracks' ids."""
    return [colour(at) for at in range(len(result.tracks.ids))]
