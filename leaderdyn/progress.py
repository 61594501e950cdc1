"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and what is being done. It may raise to stop the work."""


def silent(share: float, stage: str) -> None:
    """The progress report for callers who want none."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A report for a stage that takes the whole from `start` to `end`."""
    return lambda share, stage: progress(start + share * (end - start), stage)


def renamed(progress: Progress, stage: str) -> Progress:
    """A report that gives one name to all the stages of some work."""
    return lambda share, _: progress(share, stage)


def bent(progress: Progress, at: float, to: float) -> Progress:
    """A report in which the work that is planned to end `at` one share ends at another, both between 0 and 1."""
    return lambda share, stage: progress(
        share * to / at if share < at else 1 - (1 - share) * (1 - to) / (1 - at), stage
    )


class PostponedError(Exception):
    """Raised through work that will be taken up again later. It is no failure."""
