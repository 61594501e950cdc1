"""Bundles and videos."""

from tempfile import TemporaryFile

from flask import Response, send_file

from leaderdyn.bundle.packing import pack_stored
from leaderdyn.server.routes.blueprint import api, file_name
from leaderdyn.workspace.places import home
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.videos import StoredVideo


@api.get("/analysis/<entry_id>/bundle")
def bundle(entry_id: str) -> Response:
    entry = StoredAnalysis.open(entry_id)
    file = TemporaryFile(dir=home())  # noqa: SIM115 (the response closes it)
    pack_stored(entry, file)
    file.seek(0)
    return send_file(file, "application/zip", as_attachment=True, download_name=file_name(entry, ".leaderdyn"))


@api.get("/video/<entry_id>/video.mp4")
def video(entry_id: str) -> Response:
    return send_file(StoredVideo.open(entry_id).file, "video/mp4")
