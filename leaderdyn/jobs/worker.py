"""A process that does the jobs whose tickets it is sent, one at a time, and stays warm between them."""

import os
import signal
import sys
from threading import Thread

from leaderdyn.analysis import analyze
from leaderdyn.core.hosting import Hosting
from leaderdyn.jobs.work import run_entry
from leaderdyn.simulate.groups import simulate_group
from leaderdyn.workspace.kinds import open_ticket


def _warm_up() -> None:
    """Compile the fast code, or load it, while the user is still choosing a file."""
    analyze(simulate_group(individuals=6, events=1).tracks, threads=1, test_repeats=1)


def configure_worker() -> None:
    """On a shared server, one user's job must not slow everyone's pages."""
    hosting = Hosting.read()
    hosting.start_log()
    if not hosting.is_local and hasattr(os, "nice"):
        os.nice(10)


def main() -> None:
    # Ctrl+C reaches every process of the server. The job keeps its ticket, and goes on at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    print("pid", os.getpid(), flush=True)
    configure_worker()
    Thread(target=_warm_up, daemon=True).start()
    for line in sys.stdin:
        run_entry(open_ticket(line.strip()))
        print("done", flush=True)


if __name__ == "__main__":
    main()
