"""The embedded job manager: worker processes on this computer."""

import subprocess
import sys
import time
from contextlib import suppress
from threading import Event, Thread

import psutil

from leaderdyn.hosting import Hosting
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.running.stopping import IDLE_BYTES, KILLED, Watch

# A job that has run this long gets a spare worker started beside it, for whatever the user asks for next.
_LONG_SECONDS = 4.0


class Processes:
    def __init__(self, hosting: Hosting) -> None:
        self._hosting, self._workers = hosting, [_Worker()]

    def look(self) -> list[Entry]:
        self._workers = [worker for worker in self._workers if worker.look()]
        watches = [worker.watch for worker in self._workers if worker.watch]
        long = sum(time.time() - watch.began > _LONG_SECONDS for watch in watches)
        if 0 < long == len(self._workers) < self._hosting.jobs:
            self._workers.append(_Worker())
        return [watch.entry for watch in watches]

    def take(self, entry: Entry) -> None:
        if all(worker.watch for worker in self._workers):
            self._workers.append(_Worker())
        next(worker for worker in self._workers if not worker.watch).take(Watch(entry, self._hosting, time.time()))


class _Worker:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "leaderdyn.workspace.running.worker"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        self.watch: Watch | None = None
        self._finished = Event()
        Thread(target=self._listen, daemon=True).start()

    def take(self, watch: Watch) -> None:
        self._finished.clear()
        self.watch = watch
        # If it has just died, the next look finds that out.
        with suppress(OSError):
            print(watch.entry.job.ticket.name, file=self._process.stdin, flush=True)

    def look(self) -> bool:
        """Deal with whatever has become of its job. False once the worker is gone."""
        if self.watch and self._finished.is_set():
            self.watch = None
            with suppress(psutil.Error):
                memory = psutil.Process(self._process.pid).memory_info()
                if memory.rss - getattr(memory, "shared", 0) > IDLE_BYTES:
                    self._stop()
        if self.watch and self._process.poll() is not None:
            self.watch.entry.job.abandon(KILLED)
        elif self.watch and (why := self.watch.reason_to_stop(self._process.pid)) is not None:
            self._stop()
            self.watch.entry.job.abandon(why)
        return self._process.returncode is None if self.watch else self._process.poll() is None

    def _stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def _listen(self) -> None:
        for line in self._process.stdout or ():
            if line == "done\n":
                self._finished.set()
