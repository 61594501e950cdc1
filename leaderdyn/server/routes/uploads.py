"""Files that arrive in chunks."""

from flask import Response, jsonify, request
from pydantic import BaseModel, TypeAdapter, ValidationError

from leaderdyn.bundle.studies import open_bundle
from leaderdyn.bundle.unpacking import is_bundle
from leaderdyn.core.errors import InputError
from leaderdyn.layouts.parts import address
from leaderdyn.server.routes.blueprint import api
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.places import home, require_own
from leaderdyn.workspace.uploads import Uploads


class _File(BaseModel):
    name: str
    size: int


@api.post("/uploads")
def begin_upload() -> Response:
    require_own("Uploading")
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
    uploads = Uploads(home())
    files = uploads.arrived(token)
    if len(files) > 1 or not is_bundle(files[0]):
        return jsonify(address=address(DataSet.of_upload(uploads.finish(token), ReadOptions())))
    try:
        return jsonify(address=address(open_bundle(files[0])))
    finally:
        uploads.discard(token)
