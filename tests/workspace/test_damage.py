"""Damage to what is stored is noticed, and can be mended."""

import errno
import mmap

import pytest

from leaderdyn.bundle.packing import pack_stored
from leaderdyn.bundle.unpacking import unpack
from leaderdyn.core.errors import InputError
from leaderdyn.export.tables import result_files
from leaderdyn.jobs import preparation
from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks
from leaderdyn.workspace.deleting import delete
from leaderdyn.workspace.integrity import DamagedError
from leaderdyn.workspace.kinds import open_ticket
from leaderdyn.workspace.loaded import forget_loaded
from leaderdyn.workspace.places import queue
from leaderdyn.workspace.recomputing import compute_again
from leaderdyn.workspace.restoring import restore
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.studies import StoredStudy
from tests.faults import watch_syncing
from tests.groups import as_csv, single_file
from tests.relay import stored_analysis, stored_data

GROUP = as_csv(single_file([0, 2, 4]), "abc")


@pytest.fixture
def entry():
    return stored_analysis(stored_data(GROUP))


def work_off():
    while ticket := next(queue().iterdir(), None):
        run_entry(open_ticket(ticket.name))


def tables(entry):
    return dict(result_files(entry.result, None))


def damaged_path(entry):
    with pytest.raises(DamagedError, match="Compute it again") as found:
        entry.require_whole()
    return found.value.path


def spoil(path, change=lambda whole: whole[:-9] + bytes([whole[-9] ^ 1]) + whole[-8:]):
    """By a new file, since the old one may be mapped."""
    contents = change(path.read_bytes())
    forget_loaded()
    path.unlink()
    if contents is not None:
        path.write_bytes(contents)


@pytest.mark.parametrize("is_sealed", [True, False])
def test_damage_to_any_file_is_noticed(entry, is_sealed):
    changes = [lambda whole: whole[: len(whole) // 2], lambda _: b"", lambda whole: bytes(len(whole)), lambda _: None]
    for owner in (entry, entry.data):
        if not is_sealed:
            (owner.output / "checksums.json").unlink()
        for path in owner.output.iterdir():
            if path.name == "checksums.json" or not (is_sealed or path.stem in ("states", "summary", "positions")):
                continue
            whole = path.read_bytes()
            for change in changes:
                spoil(path, change)
                assert damaged_path(entry) == owner.path
                path.write_bytes(whole)
    entry.require_whole()


def test_one_wrong_bit_in_the_tracks_is_mended_and_results_that_still_hold_are_kept(entry):
    before, written = tables(entry), entry.output.stat().st_mtime_ns
    spoil(entry.data.output / "positions.npy")
    waiting = entry.of(entry.data, Settings.of(window=20))
    work_off()
    assert damaged_path(entry) == waiting.job.status().damaged == entry.data.path
    compute_again(entry.data.path, waiting.path)
    work_off()
    assert (tables(entry), entry.output.stat().st_mtime_ns) == (before, written)
    assert waiting.job.status().state == "done"


def test_results_are_made_anew_if_the_tracks_are_now_read_differently(entry, monkeypatch):
    def likeliest(stored):
        return stored.evidence.leading.set_index("id")["p"].idxmin()

    evidence = entry.request_evidence()
    work_off()
    assert (entry.result.summary["verdict"]["leaders"], likeliest(evidence)) == (["a"], "a")
    spoil(entry.data.output / "times.npy")
    monkeypatch.setattr(preparation, "_read", lambda _: Tracks.from_array(single_file([4, 2, 0]), ids="abc"))
    compute_again(entry.path, entry.path)
    work_off()
    assert (entry.result.summary["verdict"]["leaders"], likeliest(evidence)) == (["c"], "c")


def test_what_is_whole_is_never_discarded(entry):
    compute_again(entry.path, entry.path)
    assert entry.job.status().state == "done"


def test_tracks_are_not_made_again_from_a_damaged_upload(entry):
    before = tables(entry)
    spoil(entry.data.output / "positions.npy")
    spoil(entry.data.files[0])
    with pytest.raises(InputError, match="Upload the same files again"):
        compute_again(entry.path, entry.path)
    stored_data(GROUP)
    compute_again(entry.path, entry.path)
    work_off()
    assert tables(entry) == before


def test_a_damaged_record_or_status_is_mended_by_asking_again(entry):
    for name in ("record.json", "status.json"):
        spoil(entry.folder / name, lambda _: b"")
    spoil(entry.output / "states.parquet")
    assert stored_analysis(stored_data(GROUP)) == entry
    compute_again(entry.path, entry.path)
    work_off()
    assert list(StoredAnalysis.open(entry.id).result.states["state"]) == ["a"]


def test_a_study_stops_at_a_damaged_trial_and_does_not_leave_it_out(entry):
    study = StoredStudy.of([entry.data, *(stored_data(GROUP, f"{name}.csv") for name in "bc")])
    study.analyse(entry.settings, True)
    spoil(entry.data.output / "positions.npy")
    work_off()
    compute_again(study.job.status().damaged, study.path)
    work_off()
    spoil(study.output / "trials.parquet")
    compute_again(damaged_path(study), study.path)
    work_off()
    assert len(study.study.tables["trials"]) == 3


def test_a_bundles_result_is_mended_only_by_the_bundle(entry, tmp_path):
    pack_stored(entry, tmp_path / "sent.leaderdyn")
    brought = unpack(tmp_path / "sent.leaderdyn")
    spoil(brought.output / "states.parquet")
    assert compute_again(brought.path, brought.path) == entry
    assert damaged_path(brought) == brought.path
    assert tables(unpack(tmp_path / "sent.leaderdyn")) == tables(entry)


def test_nothing_is_renamed_before_it_is_synced(monkeypatch, tmp_path):
    early = watch_syncing(monkeypatch)
    data = stored_data(GROUP)
    for name in ("sex.csv", "other.csv"):
        data.attach_attributes(name, b"id,sex\na,F\n")
    pack_stored(stored_analysis(data), tmp_path / "sent.leaderdyn")
    unpack(tmp_path / "sent.leaderdyn")
    restore(delete(data).token)
    assert [name for name in early if not name.endswith("lock")] == []
    assert [path.name for path in data.folder.glob("attributes/*")] == ["other.csv"]


def test_tracks_that_were_cut_short_are_damaged_also_where_mapping_them_is_a_fault_of_the_system(entry, monkeypatch):
    def as_on_windows(*_, **__):
        raise OSError(errno.ENOMEM, "Not enough memory resources are available to process this command")

    (entry.data.output / "checksums.json").unlink()
    spoil(entry.data.output / "positions.npy", lambda whole: whole[: len(whole) // 2])
    monkeypatch.setattr(mmap, "mmap", as_on_windows)
    assert damaged_path(entry) == entry.data.path
