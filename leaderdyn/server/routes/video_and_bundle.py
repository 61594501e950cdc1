"""Bundles and videos."""

from flask import Response, send_file

from leaderdyn.bundle.packing import pack_stored
from leaderdyn.server.routes.blueprint import api, download_bundle
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.videos import StoredVideo


@api.get("/analysis/<entry_id>/bundle")
def bundle(entry_id: str) -> Response:
    return download_bundle(StoredAnalysis.open(entry_id), pack_stored)


@api.get("/video/<entry_id>/video.mp4")
def video(entry_id: str) -> Response:
    return send_file(StoredVideo.open(entry_id).file, "video/mp4")
