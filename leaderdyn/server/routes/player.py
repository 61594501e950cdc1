"""What the player fetches."""

import pandas as pd
from flask import Response, jsonify

from leaderdyn.figures import frames
from leaderdyn.server.routes.blueprint import api
from leaderdyn.simulate.truth import Truth
from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import open_entry


@api.get("/<kind>/<entry_id>/player")
def player_outline(kind: str, entry_id: str) -> Response:
    tracks, factions = _playable(kind, entry_id)
    return jsonify(frames.outline(tracks, has_factions=factions is not None))


@api.get("/<kind>/<entry_id>/player/<int:index>")
def player_block(kind: str, entry_id: str, index: int) -> Response:
    return Response(frames.block(*_playable(kind, entry_id), index), mimetype="application/octet-stream")


def _playable(kind: str, entry_id: str) -> tuple[Tracks, pd.DataFrame | Truth | None]:
    entry = open_entry(f"{kind}/{entry_id}")
    return entry.data.tracks, entry.truth if isinstance(entry, DataSet) else entry.result.factions
