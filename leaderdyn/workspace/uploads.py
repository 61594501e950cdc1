"""Users' files, received in chunks and then kept unchanged under a hash of their names and contents."""

import hashlib
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from leaderdyn.core.durable import make_folder, put_in_place
from leaderdyn.core.errors import InputError, NotFoundError
from leaderdyn.tracks.limits import MAX_FILE_BYTES, MAX_FILES
from leaderdyn.workspace.quota import require_quota

_ABANDONED_SECONDS = 86_400


class Uploads:
    def __init__(self, home: Path) -> None:
        self._incoming = home / "incoming"
        self._kept = home / "uploads"

    def begin(self, files: list[tuple[str, int]]) -> str:
        """Make room for files of these names and sizes, and give the token under which to send them."""
        if not 1 <= len(files) <= MAX_FILES:
            raise InputError(f"There are {len(files):,} files. Choose from 1 to {MAX_FILES:,}.")
        for name, size in files:
            if not 0 <= size <= MAX_FILE_BYTES:
                raise InputError(
                    f"{name} is {size / 1e9:.1f} GB, and the limit is {MAX_FILE_BYTES / 1e9:.1f} GB. "
                    "Compress it, or split it by date."
                )
        require_quota(sum(size for _, size in files))
        token = self.make_room(sum(size for _, size in files)).name
        for index, (name, size) in enumerate(files):
            # A folder for each file lets two have the same name. Its own name records the size to expect.
            folder = self._incoming / token / f"{index:05}-{size}"
            folder.mkdir()
            (folder / safe_name(name)).touch()
        return token

    def make_room(self, size: int) -> Path:
        """A new folder for so many bytes on their way in or out. If it is abandoned, it is removed after a day."""
        self._incoming.mkdir(parents=True, exist_ok=True)
        for folder in self._incoming.iterdir():
            with suppress(FileNotFoundError):
                if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)
        if size and size > shutil.disk_usage(self._incoming).free:
            raise InputError("The disk has too little free space for these files. Free some, and try again.")
        folder = self._incoming / secrets.token_hex(16)
        folder.mkdir()
        return folder

    @contextmanager
    def scratch(self, size: int = 0) -> Iterator[Path]:
        """Such a folder, until the block ends."""
        folder = self.make_room(size)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def write(self, token: str, index: int, offset: int, chunk: IO[bytes], length: int) -> None:
        """Store a chunk of one file. Sending the last chunk again does no harm."""
        path = next(self._open(token).glob(f"{index:05}-*/*"), None)
        if path is None or offset > path.stat().st_size or offset + length > _expected_size(path):
            raise InputError("A part of the upload arrived out of place. Upload the file again.")
        with path.open("r+b") as file:
            file.seek(offset)
            shutil.copyfileobj(chunk, file)

    def arrived(self, token: str) -> list[Path]:
        """The files of an upload, which must be whole."""
        paths = sorted(self._open(token).glob("*/*"))
        for path in paths:
            if path.stat().st_size != _expected_size(path):
                raise InputError(f"{path.name} arrived incomplete. Upload it again.")
        return paths

    def discard(self, token: str) -> None:
        shutil.rmtree(self._open(token), ignore_errors=True)

    def finish(self, token: str) -> str:
        """Keep the files, and give their hash."""
        folder, kept = self._open(token), self.folder(upload_hash(self.arrived(token)))
        make_folder(self._kept)
        if kept.is_dir() and not self.is_whole(kept.name):
            shutil.rmtree(kept)
        try:
            put_in_place(folder, kept)
        except OSError:
            if not kept.is_dir():
                raise
            shutil.rmtree(folder)
        return kept.name

    def take(self, paths: list[Path]) -> str:
        """Keep files that already lie in the workspace, by moving them, and give their hash."""
        token = self.begin([(path.name, path.stat().st_size) for path in paths])
        for path, place in zip(paths, sorted(self._open(token).glob("*/*")), strict=True):
            put_in_place(path, place)
        return self.finish(token)

    def copy(self, path: Path) -> str:
        """Keep one more copy of a file, on its own, and give its hash."""
        token = self.begin([(path.name, path.stat().st_size)])
        shutil.copyfile(path, next(self._open(token).glob("*/*")))
        return self.finish(token)

    def is_whole(self, upload: str) -> bool:
        return upload_hash(self.files(upload)) == upload

    def folder(self, upload: str) -> Path:
        return self._kept / upload

    def files(self, upload: str) -> list[Path]:
        return sorted(self.folder(upload).glob("*/*"))

    def _open(self, token: str) -> Path:
        if not re.fullmatch("[0-9a-f]{32}", token) or not (self._incoming / token).is_dir():
            raise NotFoundError("This upload has expired. Upload the file again.")
        return self._incoming / token


def upload_hash(paths: list[Path]) -> str:
    """The name under which files are kept."""
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            digest.update(path.name.encode() + b"\0" + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def _expected_size(path: Path) -> int:
    return int(path.parent.name.partition("-")[2])


def safe_name(name: str) -> str:
    """The name without its folders, and without what some system forbids in a file's name."""
    name = re.sub(r'[<>:"|?*\x00-\x1f\ud800-\udfff]', "_", re.split(r"[/\\]", name)[-1]).rstrip(". ")
    name = name.encode()[-200:].decode(errors="ignore") or "file"
    return "_" + name if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name) else name
