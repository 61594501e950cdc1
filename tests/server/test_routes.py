import io
import zipfile

import numpy as np
import pytest
from flask import Flask

from leaderdyn.jobs.work import run_entry
from leaderdyn.server import routes
from leaderdyn.settings import Settings
from leaderdyn.tracks.limits import MAX_FILE_BYTES
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from tests.groups import as_csv, single_file

XY = single_file([2, 0, 4])
CSV = as_csv(XY, ["b", "a", "c"]).encode()


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(routes.uploads, "address", lambda entry: entry.path)
    app = Flask(__name__)
    app.register_blueprint(routes.api)
    return app.test_client()


def begin(client, name="group.csv"):
    return "/api/uploads/" + client.post("/api/uploads", json=[{"name": name, "size": len(CSV)}]).json["token"]


def upload(client, name="group.csv"):
    url = begin(client, name)
    for offset in (0, 0, 5000, 10000, 15000):
        client.put(f"{url}/0/{offset}", data=CSV[offset : offset + 5000])
    return open_entry(client.post(url).json["address"])


@pytest.fixture
def analysis(client):
    entry = StoredAnalysis.of(upload(client), Settings.of(window=40, method="published"))
    run_entry(entry)
    return entry


def test_chunks_make_up_the_file_and_it_is_kept_once(client, workspace):
    assert upload(client) == upload(client)
    (kept,) = workspace.glob("uploads/*/*/*")
    assert kept.read_bytes() == CSV


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../x.csv", "x.csv"),
        ("C:\\a\\b.csv", "b.csv"),
        ("..", "file"),
        ("<b>.csv", "_b_.csv"),
        ("NUL.csv", "_NUL.csv"),
    ],
)
def test_a_file_name_cannot_leave_its_folder(client, workspace, name, kept):
    assert upload(client, name).name == kept
    assert [path.name for path in workspace.glob("uploads/*/*/*")] == [kept]


def test_a_file_past_the_limit_is_refused_before_it_is_sent(client):
    answer = client.post("/api/uploads", json=[{"name": "huge.csv", "size": MAX_FILE_BYTES + 1}])
    assert answer.status_code == 400
    assert "limit" in answer.json["error"]


def test_a_broken_upload_is_refused(client):
    url = begin(client)
    assert client.put(f"{url}/0/100", data=b"x").status_code == 400
    assert client.put(f"{url}/0/0", data=CSV + b"x").status_code == 400
    assert client.put(f"{url}/1/0", data=b"x").status_code == 400
    assert "incomplete" in client.post(url).json["error"]
    assert client.post("/api/uploads", json={"not": "a list"}).status_code == 400


def test_a_player_block_holds_positions_and_leaders(client, analysis):
    assert client.get(f"/api/{analysis.path}/player").json["ids"] == ["b", "a", "c"]
    block = client.get(f"/api/{analysis.path}/player/0").data
    positions = np.frombuffer(block, "<f4", XY.size).reshape(200, 3, 2)
    leaders = np.frombuffer(block, "<i2", offset=XY.size * 4).reshape(200, 3, 2)
    np.testing.assert_allclose(positions, (XY - XY[0, 0]).transpose(1, 0, 2), atol=1e-3)
    assert (leaders == [1, -1]).all()
    assert client.get(f"/api/{analysis.path}/player/1").status_code == 404


def test_tables_download_alone_and_together(client, analysis):
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"/api/{analysis.path}/tables.zip").data))
    assert (
        archive.read("states.csv")
        == client.get(f"/api/{analysis.path}/tables/states.csv").data
        == b"state,support\na,1.0\n"
    )
    assert "summary.json" in archive.namelist()
    assert client.get(f"/api/{analysis.path}/tables/tracks.csv").status_code == 404


def test_unfinished_work_has_no_files(client):
    assert client.get(f"/api/{upload(client).path}/player").status_code == 404
