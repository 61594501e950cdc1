"""A bar of progress that appears only once the work turns out to be long, and goes when it ends."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from leaderdyn.core.bar import progress_bar
from leaderdyn.core.progress import Progress

_PATIENCE_SECONDS, _REDRAW_SECONDS = 1.5, 0.2


@contextmanager
def late_bar() -> Iterator[Progress | None]:
    """None where nobody would see it."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    is_notebook = hasattr(shell, "kernel")
    if not (is_notebook or (sys.stderr and sys.stderr.isatty())):
        yield None
        return
    make: Callable[[], AbstractContextManager[Progress]] = _notebook_bar if is_notebook else progress_bar
    due, shown, titles = time.monotonic() + _PATIENCE_SECONDS, list[Progress](), [""]
    with ExitStack() as stack:

        def report(share: float, title: str) -> None:
            nonlocal due
            is_news, titles[0] = title != titles[0], title
            # The next report may be long in coming, so a new title never waits for its turn.
            if time.monotonic() >= due or (shown and is_news):
                shown[:] = shown or [stack.enter_context(make())]
                shown[0](share, title)
                due = time.monotonic() + _REDRAW_SECONDS

        yield report


@contextmanager
def _notebook_bar() -> Iterator[Progress]:
    from IPython.display import HTML, display

    handle = display(HTML(""), display_id=True)
    try:
        yield lambda share, title: handle.update(
            HTML(f'<progress value="{share:.3f}"></progress> {html.escape(title)}')
        )
    finally:
        handle.update(HTML(""))
