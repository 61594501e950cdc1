"""Exchanging one set of files for another at a single moment, in a folder whose other files stay where they are.

No file system renames many files at once. So each name first becomes a link through `shown`, which leads to the old
files. One rename turns `shown` to the new files, and then those take the places of the links.

Where there are no links, the old files are moved out and the new ones in, and the summary is absent meanwhile.
Wherever either way stops, `settle` leaves plain files: all the old if `shown` was not yet turned, or else all the new.
"""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from leaderdyn.core.durable import NO_ROOM, move, sync_folders, sync_tree

WORK = ".leaderdyn-draft"
SUMMARY = "summary.json"


class Swap:
    def __init__(self, out: Path) -> None:
        self._out, self._work = out, out / WORK
        self.new = self._work / "new"
        self._old, self._shown, self._spare = (self._work / name for name in ("old", "shown", "spare"))

    def commit(self, old_names: list[str]) -> None:
        """Have the files in `new` stand for these. `settle` must follow, also after a fault."""
        names = sorted({*old_names, *names_in(self.new)})
        sync_tree(self.new)
        for folder in _folders(self._out, names) | _folders(self._old, old_names):
            folder.mkdir(parents=True, exist_ok=True)
        if has_links := self._link_old(old_names):
            self._sync(old_names)
            for name in names:
                self._spare.symlink_to(_target(name))
                self._spare.replace(self._out / name)
            self._spare.symlink_to(self.new.name)
        else:
            for name in sorted(old_names, key=lambda name: name != SUMMARY):
                (self._out / name).replace(self._old / name)
        self._sync(names)
        move(self._spare if has_links else self.new, self._shown)

    def settle(self) -> None:
        """Finish or undo a swap, also that of a process that died. A file that the user has put in the way stays."""
        if not self._work.exists() or self._work.is_symlink():
            return
        source = self._source()
        names = {name for folder in (self._old, self.new, source) for name in names_in(folder)}
        for name in sorted(names_in(source), key=lambda name: name == SUMMARY):
            if self._is_link(name) or not os.path.lexists(self._out / name):
                (self._out / name).parent.mkdir(parents=True, exist_ok=True)
                (source / name).replace(self._out / name)
        for name in filter(self._is_link, names):
            (self._out / name).unlink()
        remove_if_empty(sorted(_folders(self._out, names) - {self._out}, reverse=True))
        if source.exists():
            self._sync(names)
        # If the old files outlived `shown`, they would be brought back.
        if self._old.exists():
            shutil.rmtree(self._old)
            sync_folders([self._work])
        shutil.rmtree(self._work)

    def _link_old(self, names: list[str]) -> bool:
        """Windows allows symbolic links only to some, and a memory stick has none of either kind."""
        if os.name == "nt":
            return False
        try:
            for name in names:
                (self._old / name).hardlink_to(self._out / name)
            self._shown.symlink_to(self._old.name)
        except OSError as error:
            if error.errno in NO_ROOM:
                raise
            for name in names:
                (self._old / name).unlink(missing_ok=True)
            return False
        return True

    def _source(self) -> Path:
        if self._shown.is_symlink():
            return self.new if self._shown.readlink() == Path(self.new.name) else self._old
        return self._shown if self._shown.exists() else self._old

    def _is_link(self, name: str) -> bool:
        return (self._out / name).is_symlink() and (self._out / name).readlink() == _target(name)

    def _sync(self, names: Iterable[str]) -> None:
        folders = {self._work, *_folders(self._out, names), *_folders(self._old, names)}
        sync_folders(filter(Path.is_dir, folders))


def names_in(folder: Path) -> list[str]:
    """Of the files at any depth."""
    paths = () if folder.is_symlink() else folder.rglob("*")
    return sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file())


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _folders(top: Path, names: Iterable[str]) -> set[Path]:
    return {top, *(top / up for name in names for up in Path(name).parents)}


def _target(name: str) -> Path:
    """It is relative, so that a copy of the folder is whole too."""
    return Path(*[".."] * name.count("/"), WORK, "shown", name)
