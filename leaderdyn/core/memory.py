"""How much memory this process may take."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from leaderdyn.core.errors import InputError
from leaderdyn.core.hosting import Hosting

# Less than this is always tried, which spares small files the cost of asking.
_TRIFLE_BYTES = 5 * 10**7


def memory_limit() -> int:
    """The computer's memory, or the share of it that a container, a job or `ulimit` allows."""
    limits = [psutil.virtual_memory().total, *_group_limits()]
    if gigabytes := Hosting.read().job_gb:
        limits.append(int(gigabytes * 1e9))
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        # These count the addresses that libraries and threads reserve and never use.
        for kind, reserved in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                limits.append(most - max(reserved - used.rss, 0))
    return min(limits)


def require_memory(size: float, task: str, advice: str) -> None:
    """Refuse a task that would take this many more bytes than can be had."""
    if size > _TRIFLE_BYTES and size > (room := memory_limit() - psutil.Process().memory_info().rss):
        raise InputError(
            f"{task} needs about {size / 1e9:.2g} GB of memory, and {max(room, 0) / 1e9:.2g} GB can be had "
            f"here. {advice}"
        )


@cache
def _group_limits() -> list[int]:
    """A container sees its own control group at the root. A cluster's job lies further down."""
    folders, limits = [Path("/sys/fs/cgroup"), Path("/sys/fs/cgroup/memory")], []
    with suppress(OSError):
        own = [Path(line.rpartition(":/")[2]) for line in Path("/proc/self/cgroup").read_text("utf-8").splitlines()]
        folders += [root / part for root in folders for path in own for part in (path, *path.parents)]
    for folder in dict.fromkeys(folders):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int((folder / name).read_text("utf-8")))
    return limits
