"""Deciding which of the queue's tickets are worked on, and when."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from threading import Thread
from typing import Protocol

from filelock import FileLock

from leaderdyn.core.errors import InputError
from leaderdyn.core.hosting import Hosting
from leaderdyn.jobs.local_pool import LocalPool
from leaderdyn.workspace.deleting import clear_out
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.kinds import open_ticket
from leaderdyn.workspace.places import DEMO, queue, root, working_as
from leaderdyn.workspace.trash import purge_expired

_POLL_SECONDS = 0.03
_DEMO_KEEPS = timedelta(days=1)

log = logging.getLogger(__name__)


class WorkerPool(Protocol):
    def poll(self) -> list[Entry]:
        """Deal with whatever has become of its jobs, and give those that it still has."""

    def submit(self, entry: Entry) -> None: ...


def start_scheduler(hosting: Hosting) -> None:
    """Work off the queue for as long as this process lives. Of several on a workspace, one acts at a time."""
    pool: Callable[[Hosting], WorkerPool] = LocalPool
    if hosting.redis:
        try:
            from leaderdyn.jobs.celery_pool import CeleryPool
        except ImportError:
            raise InputError('LEADERDYN_REDIS needs Celery. Install it with: pip install "leaderdyn[team]"') from None
        pool = CeleryPool
    Thread(target=_run, args=(root() / "runner.lock", hosting, pool), daemon=True, name="scheduler").start()


def _run(lock: Path, hosting: Hosting, make_pool: Callable[[Hosting], WorkerPool]) -> None:
    with FileLock(lock):
        pool = make_pool(hosting)
        cleared_at = 0.0
        while True:
            try:
                _hand_out(pool, hosting)
                if time.time() - cleared_at > 600:
                    cleared_at = time.time()
                    purge_expired()
                    if hosting.access == "demo":
                        with working_as(DEMO):
                            clear_out(_DEMO_KEEPS)
            except Exception:
                log.exception("The job manager met a fault, and goes on")
                time.sleep(1)
            time.sleep(_POLL_SECONDS)


def _hand_out(pool: WorkerPool, hosting: Hosting) -> None:
    """Oldest first, but an account that has its share of the workers waits, so that it starves nobody."""
    taken = pool.poll()
    for entry in _waiting():
        has_share = entry.owner and sum(other.owner == entry.owner for other in taken) >= hosting.jobs_per_user
        if len(taken) < hosting.jobs and entry not in taken and not has_share and not entry.job.is_held():
            pool.submit(entry)
            taken.append(entry)


def _waiting() -> list[Entry]:
    """The entries with a ticket, oldest first. A ticket for something deleted or cancelled is thrown away."""
    dated = []
    for ticket in queue().glob("*.*"):
        with suppress(FileNotFoundError):
            try:
                entry = open_ticket(ticket.name)
            except InputError:
                ticket.unlink()
                continue
            if entry.job.is_cancelled() and not entry.job.is_held():
                entry.job.abandon()
            else:
                dated.append((ticket.stat().st_mtime_ns, entry))
    return [entry for _, entry in sorted(dated, key=lambda pair: pair[0])]
