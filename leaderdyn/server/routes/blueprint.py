"""The blueprint of every route, and how its faults are answered."""

import io
import re
from collections.abc import Callable
from tempfile import TemporaryFile
from typing import IO, TypeVar

from flask import Blueprint, Response, jsonify, send_file

from leaderdyn.core.errors import InputError, NotFoundError, disk_fault
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.places import home
from leaderdyn.workspace.uploads import safe_name

Packed = TypeVar("Packed", bound=Entry)

api = Blueprint("api", __name__, url_prefix="/api")


@api.errorhandler(InputError)
def refuse(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 404 if isinstance(error, NotFoundError) else 400


@api.errorhandler(OSError)
def report_disk_fault(error: OSError) -> tuple[Response, int]:
    return jsonify(error=disk_fault(error)), 507


def file_name(entry: Entry, ending: str) -> str:
    """After the entry, for a download."""
    stem = re.sub(r"(\.(csv|tsv|txt|gz|zip|xlsx|mat|h5|parquet|gpx))+$", "", entry.name, flags=re.IGNORECASE)
    return safe_name(re.sub(r"[/\\]", "_", stem).lstrip(".")[:60] + ending)


def download(contents: bytes, name: str) -> Response:
    return send_file(io.BytesIO(contents), as_attachment=True, download_name=name)


def download_bundle(entry: Packed, pack: Callable[[Packed, IO[bytes]], None]) -> Response:
    """By way of a file, since a bundle may not fit in memory."""
    file = TemporaryFile(dir=home())  # noqa: SIM115 (the response closes it)
    pack(entry, file)
    file.seek(0)
    return send_file(file, "application/zip", as_attachment=True, download_name=file_name(entry, ".leaderdyn"))
