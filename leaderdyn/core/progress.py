"""How long work says where it is. Work names its phases and counts its own steps, and the arithmetic is done here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from leaderdyn.core.context import holding

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and what is being done. It may raise to stop the work."""
Item = TypeVar("Item")


class PostponedError(Exception):
    """Raised through work that will be taken up again later. It is no failure."""

    def __init__(self) -> None:
        now = _phase.get()
        self.remaining = (now.done, now.end) if now else (0, 1)
        """The part of the whole progress that the present phase has yet to fill."""


@dataclass
class _Phase:
    """A part of the whole, which runs from `start` to `end` and has got as far as `done`."""

    progress: Progress
    start: float = 0
    end: float = 1
    done: float = 0
    title: str = ""
    keeps_title: bool = False


_phase: ContextVar[_Phase | None] = ContextVar("phase", default=None)
_caller: ContextVar[_Phase | None] = ContextVar("caller", default=None)


def silent(share: float, stage: str) -> None:
    """The progress report for callers who want none."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A report for a step that takes the whole from `start` to `end`."""
    return lambda share, stage: progress(start + share * (end - start), stage)


def reporting(progress: Progress) -> AbstractContextManager[None]:
    """Send the reports of the work inside to `progress`. They never run backwards."""
    return holding(_phase, _Phase(progress))


def beside() -> Context:
    """For a part of the present phase that runs in a thread. It can only `interject`."""
    context = Context()
    context.run(_caller.set, _phase.get() or _caller.get())
    return context


def interject(title: str) -> bool:
    """Say what is holding the work up, until its next report. False if nobody is listening."""
    if (now := _phase.get() or _caller.get()) is None or now.progress is silent:
        return False
    now.progress(now.done, title)
    return True


@contextmanager
def phase(title: str = "", share: float = 1, *, keeps_title: bool = False) -> Iterator[None]:
    """Work that takes this `share` of what is left of the work around it. It also serves as a decorator."""
    if (outer := _phase.get()) is None:
        yield
        return
    inner = replace(outer, start=outer.done, end=outer.done + share * (outer.end - outer.done))
    if title and not outer.keeps_title:
        inner.title, inner.keeps_title = title, keeps_title
    with holding(_phase, inner):
        report(0)
        yield
    outer.done = inner.end


def report(share: float, title: str = "") -> None:
    """Say how much of the present phase is done."""
    if now := _phase.get():
        now.done = max(now.done, now.start + share * (now.end - now.start))
        now.progress(now.done, title if title and not now.keeps_title else now.title)


def in_phases(work: Callable[[Item], None], items: Sequence[Item], weights: Sequence[float] | None = None) -> None:
    """Do the work on each item in turn, as phases of equal length or of these weights."""
    weights = weights or [1] * len(items)
    for at, item in enumerate(items):
        with phase(share=weights[at] / sum(weights[at:])):
            work(item)
