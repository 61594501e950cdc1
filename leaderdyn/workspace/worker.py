"""A process that does the jobs whose tickets it is sent, one at a time, and stays warm between them."""

import os
import pkgutil
import signal
import sys
from importlib import import_module
from threading import Thread

from leaderdyn import workspace
from leaderdyn.analysis import analyze
from leaderdyn.hosting import Hosting
from leaderdyn.simulate.groups import simulate_group
from leaderdyn.workspace.store import open_ticket


def _warm_up() -> None:
    """Compile the fast code, or load it, while the user is still choosing a file."""
    analyze(simulate_group(individuals=6, events=1).tracks, threads=1, test_repeats=1)


def main() -> None:
    # Ctrl+C reaches every process of the server. The job keeps its ticket, and goes on at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # One user's job must not slow everyone's pages.
    if Hosting.read().has_accounts and hasattr(os, "nice"):
        os.nice(10)
    for module in pkgutil.iter_modules(workspace.__path__):
        import_module(f"{workspace.__name__}.{module.name}")
    Thread(target=_warm_up, daemon=True).start()
    for line in sys.stdin:
        open_ticket(line.strip()).run()
        print("done", flush=True)


if __name__ == "__main__":
    main()
