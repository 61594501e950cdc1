"""Work that is killed, or meets a full disk, at its n-th change to the disk. It runs in a forked process."""

import errno
import os
import signal
import sys
import traceback
from itertools import count
from pathlib import Path

import pytest

KILLED, UNHARMED, CRASHED = -9, 100, 101
_TAKING_ROOM = {"open", "os.mkdir", "os.link", "os.symlink", "sync"}
_POINTS = {"kill": _TAKING_ROOM - {"sync"} | {"os.rename", "os.remove", "os.rmdir"}, "full": _TAKING_ROOM}

needs_fork = pytest.mark.skipif(
    sys.platform != "linux", reason="only Linux forks a process with these libraries safely"
)


def at_every_point(fault, prepare, work):
    """Give the exit status after a fault at each point in turn, and last that of a run with none.

    A disk that is full stays full. `work` gives a status, or None for 0.
    """
    for at in count():
        prepare()
        if not (child := os.fork()):
            status = CRASHED
            try:
                signal.alarm(120)
                points = _arm(fault, at)
                status = work() or 0
                status = UNHARMED if not status and next(points) <= at else status
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (KILLED, UNHARMED, 0, 2), (at, status)
        yield status
        if status == UNHARMED:
            return


def _arm(fault, at):
    """Python announces each of these calls, whichever library makes it."""
    points = count()

    def hook(event, given):
        if event not in _POINTS[fault] or (event == "open" and not given[2] & (os.O_WRONLY | os.O_RDWR)):
            return
        if event == "os.mkdir" and os.path.isdir(given[0]):  # noqa: PTH112
            return
        if next(points) >= at:
            if fault == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def sync(descriptor):
        """A disk may say that it is full only when a file is synced. Real syncing would only slow the test."""
        if os.path.isfile(descriptor):  # noqa: PTH113
            sys.audit("sync")

    os.fsync = sync
    sys.addaudithook(hook)
    return points


def watch_syncing(monkeypatch):
    """Give a list that gets the name of each file that is renamed, alone or with its folder, before it is synced."""
    synced, early, replace = set(), [], os.replace

    def state(about):
        return about.st_ino, about.st_size, about.st_mtime_ns

    def watched(source, target):
        paths = [source, *source.rglob("*")] if not source.is_symlink() else []
        early.extend(path.name for path in paths if path.is_file() and state(path.stat()) not in synced)
        replace(source, target)

    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(state(os.fstat(descriptor))))
    for name in ("replace", "rename"):
        monkeypatch.setattr(os, name, lambda source, target: watched(Path(source), target))
    return early
