"""What the player fetches."""

from flask import Response, jsonify, request

from leaderdyn.figures import frames
from leaderdyn.figures.palette import colours_of
from leaderdyn.figures.spells import spell_outline
from leaderdyn.result import Analysis
from leaderdyn.server.routes.blueprint import api
from leaderdyn.simulate.truth import Truth
from leaderdyn.study.company import has_company
from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import open_entry


@api.get("/<kind>/<entry_id>/player")
def player_outline(kind: str, entry_id: str) -> Response:
    tracks, source = _playable(kind, entry_id)
    has_subgroups = isinstance(source, Analysis) and has_company(source)
    colours = colours_of(source) if isinstance(source, Analysis) else []
    outline = frames.outline(tracks, colours, has_factions=source is not None, has_subgroups=has_subgroups)
    return jsonify(outline | (spell_outline(source) if isinstance(source, Analysis) else {}))


@api.get("/<kind>/<entry_id>/player/<int:index>")
def player_block(kind: str, entry_id: str, index: int) -> Response:
    stride, by = request.args.get("stride", 1, type=int), request.args.get("by", "leader")
    contents = frames.block(*_playable(kind, entry_id), index, stride, by)
    return Response(contents, mimetype="application/octet-stream")


def _playable(kind: str, entry_id: str) -> tuple[Tracks, Analysis | Truth | None]:
    entry = open_entry(f"{kind}/{entry_id}")
    return (entry.tracks, entry.truth) if isinstance(entry, DataSet) else (entry.result.tracks, entry.result)
