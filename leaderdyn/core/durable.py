"""Renaming that outlasts a power cut. Unless it is synced first, a file can get its name before its contents."""

import errno
import os
import sys
from collections.abc import Iterable
from pathlib import Path

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
# What some network and virtual disks answer when they are asked to sync.
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)


def put_in_place(draft: Path, place: Path) -> None:
    """Give a newly written file or folder its name."""
    sync_tree(draft)
    move(draft, place)


def move(path: Path, place: Path) -> None:
    """Rename what is already on the disk."""
    path.replace(place)
    sync_folders([path.parent, place.parent])


def make_folder(folder: Path) -> None:
    missing = [one for one in (folder, *folder.parents) if not one.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    sync_folders(one.parent for one in missing)


def sync_tree(path: Path) -> None:
    """A file, or a folder with all that is in it."""
    if path.is_dir():
        for inner in path.iterdir():
            sync_tree(inner)
        sync_folders([path])
    else:
        # Windows syncs only a file that is open for writing.
        _sync(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)


def sync_folders(folders: Iterable[Path]) -> None:
    """The names in them. Windows cannot open a folder for this."""
    if sys.platform != "win32":
        for folder in set(folders):
            _sync(folder, os.O_RDONLY)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)
