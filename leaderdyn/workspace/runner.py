"""The embedded job manager. It hands the queue's tickets to worker processes, and watches over those."""

import logging
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

import psutil
from filelock import FileLock

from leaderdyn.errors import InputError
from leaderdyn.hosting import Hosting
from leaderdyn.wording import duration
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.places import queue, root
from leaderdyn.workspace.store import open_ticket

_POLL_SECONDS = 0.03
# Work that is cancelled has this long to stop by itself.
_GRACE_SECONDS = 1.0
# A job that has run this long gets a spare worker started beside it, for whatever the user asks for next.
_LONG_SECONDS = 4.0
# An idle worker that holds more than this is replaced, to give the memory back.
_IDLE_BYTES = 2**30
_KILLED = (
    "The work was stopped from outside, most often because the computer ran out of memory. "
    "Try again, or use a longer window, fewer individuals or shorter tracks."
)

log = logging.getLogger(__name__)


class _Worker:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "leaderdyn.workspace.worker"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        self.entry: Entry | None = None
        self.since = self._wanted_at = 0.0
        self._finished = Event()
        Thread(target=self._listen, daemon=True).start()

    def take(self, entry: Entry) -> None:
        self._finished.clear()
        self.entry, self.since = entry, time.monotonic()
        self._wanted_at = self.since
        # If it has just died, the next look finds that out.
        with suppress(OSError):
            print(entry.job.ticket.name, file=self.process.stdin, flush=True)

    def look(self, hosting: Hosting) -> bool:
        """Deal with whatever has become of its job. False once the worker is gone."""
        if self.entry and self._finished.is_set():
            self.entry = None
            with suppress(psutil.Error):
                memory = psutil.Process(self.process.pid).memory_info()
                if memory.rss - getattr(memory, "shared", 0) > _IDLE_BYTES:
                    self.stop()
        if self.entry and self.process.poll() is not None:
            self.entry.job.abandon(_KILLED)
        elif self.entry and (excess := self._excess(hosting)):
            self.stop()
            self.entry.job.abandon(f"{excess} Use a longer window, fewer individuals or shorter tracks.")
        elif self.entry and self.entry.folder.exists() and not self.entry.job.is_cancelled():
            self._wanted_at = time.monotonic()
        elif self.entry and time.monotonic() - self._wanted_at > _GRACE_SECONDS:
            self.stop()
            self.entry.job.abandon()
        return self.process.poll() is None

    def _excess(self, hosting: Hosting) -> str | None:
        if hosting.job_minutes and time.monotonic() - self.since > hosting.job_minutes * 60:
            return f"This was stopped at this server's limit of {duration(hosting.job_minutes * 60)} for one job."
        with suppress(psutil.Error):
            if hosting.job_gb and psutil.Process(self.process.pid).memory_info().rss > hosting.job_gb * 1e9:
                return f"This was stopped at this server's limit of {hosting.job_gb:g} GB of memory for one job."
        return None

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def _listen(self) -> None:
        for line in self.process.stdout or ():
            if line == "done\n":
                self._finished.set()


def start_runner() -> None:
    """Work off the queue for as long as this process lives. Of several runners on a workspace, one acts at a time."""
    Thread(target=_run, args=(root() / "runner.lock",), daemon=True, name="runner").start()


def _run(lock: Path) -> None:
    with FileLock(lock):
        hosting, workers = Hosting.read(), [_Worker()]
        while True:
            try:
                workers = [worker for worker in workers if worker.look(hosting)]
                _hand_out(workers, hosting)
            except Exception:
                log.exception("The job manager met a fault, and goes on")
                time.sleep(1)
            time.sleep(_POLL_SECONDS)


def _hand_out(workers: list[_Worker], hosting: Hosting) -> None:
    """Oldest first, but an account that has its share of the workers waits, so that it starves nobody."""
    taken = {worker.entry for worker in workers}
    for entry in _waiting():
        own = sum(worker.entry.owner == entry.owner for worker in workers if worker.entry)
        if entry in taken or (entry.owner and own >= hosting.jobs_per_user) or entry.job.is_held():
            continue
        if all(worker.entry for worker in workers) and len(workers) < hosting.jobs:
            workers.append(_Worker())
        if idle := next((worker for worker in workers if not worker.entry), None):
            idle.take(entry)
    all_busy = all(worker.entry and time.monotonic() - worker.since > _LONG_SECONDS for worker in workers)
    if workers and all_busy and len(workers) < hosting.jobs:
        workers.append(_Worker())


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
                ticket.unlink()
            else:
                dated.append((ticket.stat().st_mtime_ns, entry))
    return [entry for _, entry in sorted(dated, key=lambda pair: pair[0])]
