"""The state of long work, kept on disk so that any page and any process can see it."""

import logging
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from leaderdyn.errors import InputError
from leaderdyn.progress import Progress
from leaderdyn.workspace.records import read_record, write_record

State = Literal["waiting", "running", "done", "failed", "cancelled", "interrupted"]

_START_SECONDS = 60
_REPORT_SECONDS = 0.2

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Status:
    state: State
    share: float = 0
    message: str = ""
    """What is being done, or why it failed."""


class _CancelledError(Exception):
    pass


class Job:
    """Work that fills one folder.

    Its process holds a file lock, which the system releases however the process ends. So a job that says
    it is running while the lock is free was interrupted.
    """

    def __init__(self, folder: Path) -> None:
        self.output = folder / "output"
        self._draft = folder / "output.tmp"
        self._status = folder / "status.json"
        self._cancel = folder / "cancelled"
        self._lock = folder / "lock"

    def status(self) -> Status:
        if self.output.is_dir():
            return Status("done", 1)
        if self._cancel.exists():
            return Status("cancelled")
        if not self._status.exists():
            return Status("interrupted")
        status = Status(**read_record(self._status))
        overdue = status.state == "waiting" and time.time() - self._status.stat().st_mtime > _START_SECONDS
        if status.state == "running" or overdue:
            try:
                with FileLock(self._lock, timeout=0):
                    # It may have ended in good order since the first look.
                    if not self.output.is_dir() and Status(**read_record(self._status)) == status:
                        return Status("interrupted")
            except Timeout:
                pass
        return status

    def request(self) -> None:
        """Ask for the work, unless it is done or under way."""
        self._cancel.unlink(missing_ok=True)
        if self.status().state not in ("done", "running"):
            self._report(Status("waiting", 0, "Starting"))

    def cancel(self) -> None:
        """The work stops at its next report of progress."""
        self._cancel.touch()

    def run(self, work: Callable[[Path, Progress], None]) -> None:
        """Have `work` fill a folder, which becomes the output only once it is whole."""
        with FileLock(self._lock):
            if self.output.is_dir():
                return
            try:
                progress = self._reporter()
                progress(0, "Starting")
                shutil.rmtree(self._draft, ignore_errors=True)
                self._draft.mkdir()
                work(self._draft, progress)
                self._draft.rename(self.output)
            except Exception as error:
                shutil.rmtree(self._draft, ignore_errors=True)
                if not isinstance(error, _CancelledError):
                    self._report(Status("failed", 0, _explain(error)))

    def _reporter(self) -> Progress:
        last = (0.0, "")

        def progress(share: float, stage: str) -> None:
            nonlocal last
            if self._cancel.exists():
                raise _CancelledError
            if stage != last[1] or time.monotonic() - last[0] >= _REPORT_SECONDS:
                last = (time.monotonic(), stage)
                self._report(Status("running", share, stage))

        return progress

    def _report(self, status: Status) -> None:
        write_record(self._status, vars(status))


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use a longer window, fewer individuals or shorter tracks."
    if isinstance(error, OSError):
        return f"A file could not be read or written: {error.strerror}. Check the disk's free space, and try again."
    log.error("A job failed", exc_info=error)
    return (
        f"leaderdyn itself went wrong ({type(error).__name__}); your data are not at fault. "
        "Please report it, with the details from the window in which leaderdyn runs."
    )
