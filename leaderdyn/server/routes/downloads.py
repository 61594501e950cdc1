"""Tables, figures and reports to take away."""

import io

from flask import Response, send_file

from leaderdyn.errors import NotFoundError
from leaderdyn.export.tables import all_tables, result_zip, table_csv
from leaderdyn.server.routes.blueprint import api
from leaderdyn.workspace.store import StoredAnalysis


@api.get("/analysis/<entry_id>/tables.zip")
def every_table(entry_id: str) -> Response:
    return _download(result_zip(*StoredAnalysis.open(entry_id).so_far), f"leaderdyn-{entry_id[:8]}.zip")


@api.get("/analysis/<entry_id>/tables/<name>.csv")
def one_table(entry_id: str, name: str) -> Response:
    tables = all_tables(*StoredAnalysis.open(entry_id).so_far)
    if name not in tables:
        raise NotFoundError("There is no such table.")
    return _download(table_csv(tables[name]), f"{name}.csv")


def _download(contents: bytes, name: str) -> Response:
    return send_file(io.BytesIO(contents), as_attachment=True, download_name=name)
