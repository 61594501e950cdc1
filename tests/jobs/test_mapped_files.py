import pytest
from leaderdyn.layouts.result import pair_panel

from leaderdyn.jobs import work
from leaderdyn.settings import Settings
from leaderdyn.workspace.loaded import forget_loaded
from leaderdyn.workspace.store import StoredAnalysis
from tests.groups import as_csv, single_file
from tests.mapping import watching_maps
from tests.relay import SETTINGS, stored_analysis, stored_data


@pytest.fixture
def data():
    return stored_data(as_csv(single_file([0, 2, 4]), "abc"))


@pytest.mark.parametrize("method", ["screened", "published"])
def test_an_idle_worker_has_no_file_mapped(data, method):
    with watching_maps() as still_mapped:
        entry = stored_analysis(data, method=method)
        assert still_mapped() == []
        work.run_entry(entry.request_evidence())
        assert (entry.evidence.job.status().state, still_mapped()) == ("done", [])


def test_a_cancelled_job_lets_go_before_its_lock_is_free(data, monkeypatch):
    entry, seen = StoredAnalysis.of(data, Settings.of(**SETTINGS)), []
    reporter = entry.job.reporter()

    def cancel_halfway(share, stage):
        if share > 0.5:
            entry.job.cancel()
        reporter(share, stage)

    with watching_maps() as still_mapped:
        # This is the first thing after the lock.
        monkeypatch.setattr(StoredAnalysis, "go_on_to_evidence", lambda _: seen.append(still_mapped()))
        assert work.run_job(cancel_halfway, entry.path) == "cancelled"
    assert seen == [[]]


def test_a_pair_that_was_looked_at_does_not_keep_its_tracks(data):
    entry = stored_analysis(data)
    with watching_maps() as still_mapped:
        assert pair_panel._pair(entry.result, 0, 1) is pair_panel._pair(entry.result, 0, 1)
        forget_loaded()
        assert still_mapped() == []
