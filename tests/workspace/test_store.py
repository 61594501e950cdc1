import json

import pandas as pd
import pytest

from leaderdyn import InputError, analyze
from leaderdyn.errors import NotFoundError
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.store import DataSet, StoredAnalysis, open_entry


@pytest.fixture
def data():
    return DataSet.of_simulation(Simulation.of(individuals=8, events=1))


def test_a_stored_result_equals_a_fresh_one(data):
    entry = StoredAnalysis.of(data, Settings.of(window=30))
    entry.run()
    stored, fresh = open_entry(entry.path).result, analyze(data.tracks, window=30)
    assert stored.summary == fresh.summary
    for name, table in fresh.tables.items():
        pd.testing.assert_frame_equal(stored.tables[name], table)


def test_the_same_request_finds_the_finished_result(data):
    StoredAnalysis.of(data, Settings.of(window=30)).run()
    assert StoredAnalysis.of(data, Settings.of(window="30 steps")).job.status().state == "done"
    assert StoredAnalysis.of(data, Settings.of(window=40)).job.status().state == "waiting"
    assert [entry.record["settings"]["window"] for entry in StoredAnalysis.all()] == [40, 30]


@pytest.mark.parametrize("path", ["data/" + "0" * 20, "data/..", "data/../data", "uploads/x", "data", ""])
def test_an_unknown_address_is_not_found(data, path):
    with pytest.raises(NotFoundError):
        open_entry(path)


@pytest.mark.parametrize(("text", "message"), [(json.dumps({"format": 99}), "newer leaderdyn"), ("{", "damaged")])
def test_an_unreadable_record_is_explained_and_spoils_no_list(data, text, message):
    (data.folder / "record.json").write_text(text)
    assert DataSet.all() == []
    with pytest.raises(InputError, match=message):
        _ = open_entry(data.path).name
