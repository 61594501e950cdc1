"""What the browser fetches and sends outside Dash's callbacks: uploads, player blocks and downloads."""

import io

import pandas as pd
from flask import Blueprint, Response, jsonify, request, send_file
from pydantic import BaseModel, TypeAdapter, ValidationError

from leaderdyn.errors import InputError, NotFoundError
from leaderdyn.export.tables import all_tables, result_zip, table_csv
from leaderdyn.figures import frames
from leaderdyn.layouts.parts import address
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import home
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from leaderdyn.workspace.uploads import Uploads

api = Blueprint("api", __name__, url_prefix="/api")


class _File(BaseModel):
    name: str
    size: int


@api.errorhandler(InputError)
def refuse(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 404 if isinstance(error, NotFoundError) else 400


@api.errorhandler(OSError)
def report_disk_fault(error: OSError) -> tuple[Response, int]:
    return jsonify(error=f"The workspace could not be used: {error.strerror}. Check the disk, and try again."), 507


@api.post("/uploads")
def begin_upload() -> Response:
    try:
        files = TypeAdapter(list[_File]).validate_python(request.get_json(silent=True))
    except ValidationError:
        raise InputError("An upload begins with a JSON list of each file's name and size.") from None
    return jsonify(token=Uploads(home()).begin([(file.name, file.size) for file in files]))


@api.put("/uploads/<token>/<int:index>/<int:offset>")
def receive_chunk(token: str, index: int, offset: int) -> Response:
    Uploads(home()).write(token, index, offset, request.stream, request.content_length or 0)
    return jsonify()


@api.post("/uploads/<token>")
def finish_upload(token: str) -> Response:
    return jsonify(address=address(DataSet.of_upload(Uploads(home()).finish(token), ReadOptions())))


@api.get("/<kind>/<entry_id>/player")
def player_outline(kind: str, entry_id: str) -> Response:
    tracks, factions = _playable(kind, entry_id)
    return jsonify(frames.outline(tracks, has_factions=factions is not None))


@api.get("/<kind>/<entry_id>/player/<int:index>")
def player_block(kind: str, entry_id: str, index: int) -> Response:
    return Response(frames.block(*_playable(kind, entry_id), index), mimetype="application/octet-stream")


@api.get("/analysis/<entry_id>/tables.zip")
def every_table(entry_id: str) -> Response:
    return _download(result_zip(*StoredAnalysis.open(entry_id).so_far), f"leaderdyn-{entry_id[:8]}.zip")


@api.get("/analysis/<entry_id>/tables/<name>.csv")
def one_table(entry_id: str, name: str) -> Response:
    tables = all_tables(*StoredAnalysis.open(entry_id).so_far)
    if name not in tables:
        raise NotFoundError("There is no such table.")
    return _download(table_csv(tables[name]), f"{name}.csv")


def _playable(kind: str, entry_id: str) -> tuple[Tracks, pd.DataFrame | Truth | None]:
    entry = open_entry(f"{kind}/{entry_id}")
    return entry.data.tracks, entry.truth if isinstance(entry, DataSet) else entry.result.factions


def _download(contents: bytes, name: str) -> Response:
    return send_file(io.BytesIO(contents), as_attachment=True, download_name=name)
