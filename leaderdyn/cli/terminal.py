"""What the commands share: printing, progress, reading and writing."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from leaderdyn.cli.parser import given
from leaderdyn.core.bar import progress_bar
from leaderdyn.core.errors import InputError
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read_with_preview


def say(*lines: str) -> None:
    """Print, even where the terminal cannot show a letter of an id. The work goes on if nobody listens any more."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        for line in lines:
            print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or "it may be that the disk is full"
        raise InputError(
            f"Cannot write to {path}: {cause}. Free some space, close any program that has a file of it open, or "
            "choose another place."
        ) from None


def read_group(arguments: Namespace) -> tuple[Tracks, Preview]:
    preview, options = Preview(), ReadOptions.of(**given(arguments, ReadOptions))
    with progress_bar() as progress:
        tracks = read_with_preview(arguments.files, options, preview, progress)
    tracks.require_group()
    return tracks, preview
