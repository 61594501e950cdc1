import io
import json

import pandas as pd
import pytest

from leaderdyn import InputError, analyze
from leaderdyn.core.errors import NotFoundError
from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from leaderdyn.workspace.uploads import Uploads
from tests.groups import as_csv, single_file


@pytest.fixture
def data():
    return DataSet.of_simulation(Simulation.of(individuals=8, events=1))


def test_a_stored_result_equals_a_fresh_one(data):
    entry = StoredAnalysis.of(data, Settings.of(window=30))
    run_entry(entry)
    stored, fresh = open_entry(entry.path).result, analyze(data.tracks, window=30)
    assert stored.summary == fresh.summary
    for name, table in fresh.tables.items():
        pd.testing.assert_frame_equal(stored.tables[name], table)


def test_choices_are_saved_and_attributes_survive_reading_again(workspace):
    text = as_csv(single_file([0, 2, 4]), ["a", "b", "c"]).encode()
    uploads = Uploads(workspace)
    token = uploads.begin([("group.csv", len(text))])
    uploads.write(token, 0, 0, io.BytesIO(text), len(text))
    first = DataSet.of_upload(uploads.finish(token), ReadOptions())
    run_entry(first)
    first.attach_attributes("sex.csv", b"id,sex\na,F\nc,M\n")

    second = first.read_again(ReadOptions.of(individuals=["b", "c"]))
    run_entry(second)

    reopened = open_entry(second.path)
    assert reopened.record["options"] == {"individuals": ["b", "c"]}
    assert reopened.tracks.labels == {"b": "b", "c": "c (M)"}
    assert reopened.preview.found["id_column"] == "id"
    assert first.tracks.labels["a"] == "a (F)"


def test_the_same_request_finds_the_finished_result(data):
    run_entry(StoredAnalysis.of(data, Settings.of(window=30)))
    assert StoredAnalysis.of(data, Settings.of(window="30 steps")).job.status().state == "done"
    assert StoredAnalysis.of(data, Settings.of(window=40)).job.status().state == "waiting"
    assert [entry.record["settings"]["window"] for entry in StoredAnalysis.all()] == [40, 30]


@pytest.mark.parametrize("path", ["data/" + "0" * 20, "data/..", "data/../data", "uploads/x", "data", ""])
def test_an_unknown_address_is_not_found(data, path):
    with pytest.raises(NotFoundError):
        open_entry(path)


@pytest.mark.parametrize(
    ("text", "message"), [(json.dumps({"format_version": 99}), "newer leaderdyn"), ("{", "damaged")]
)
def test_an_unreadable_record_is_explained_and_spoils_no_list(data, text, message):
    (data.folder / "record.json").write_text(text)
    assert DataSet.all() == []
    with pytest.raises(InputError, match=message):
        _ = open_entry(data.path).name
