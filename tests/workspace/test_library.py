import shutil

import pytest

from leaderdyn import InputError
from leaderdyn.core.errors import NotFoundError
from leaderdyn.export.tables import result_files
from leaderdyn.jobs.work import run_entry
from leaderdyn.workspace.accounts import add_account, verify
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.deleting import delete, delete_at_once
from leaderdyn.workspace.library import Library, rename
from leaderdyn.workspace.loaded import forget_loaded
from leaderdyn.workspace.places import working_as
from leaderdyn.workspace.quota import disk_use
from leaderdyn.workspace.restoring import restore
from leaderdyn.workspace.store import StoredAnalysis
from tests.groups import as_csv, single_file
from tests.relay import stored_analysis, stored_data


def trial(seed=0, **options):
    return stored_data(as_csv(single_file([0, 2, 4], seed=seed), "abc"), **options)


def test_analyses_follow_the_name_of_their_data_unless_they_have_their_own():
    data = trial()
    plain, named = stored_analysis(data), stored_analysis(data, seed=1)
    rename(named, "Mine")
    rename(data, "  Dawn\nwalk ")
    assert [StoredAnalysis.open(one.id).name for one in (plain, named)] == ["Dawn walk", "Mine"]
    with pytest.raises(InputError, match="0 characters"):
        rename(data, " ")


def test_several_are_deleted_and_restored_as_one():
    data, other, kept = trial(), trial(1), trial(2)
    analysis, pool = stored_analysis(data), DataSet.of_pool([data, other])
    removal = Library().removal(pool, data, analysis, other)
    assert removal.phrases() == ["2 uploaded files"]
    assert removal.paths[:2] == [analysis.path, pool.path]
    deletion = delete(pool, data, analysis, other)
    assert (DataSet.all(), StoredAnalysis.all(), deletion.chosen) == ([kept], [], 4)
    restore(deletion.token)
    assert set(DataSet.all()) == {data, other, kept, pool}
    assert analysis.result.tracks.ids == ("a", "b", "c")


def test_renamed_individuals_keep_their_attributes_and_can_get_their_ids_back():
    data = trial()
    data.attach_attributes("ages.csv", b"id,age\na,1\nb,2\nc,3\n")
    with pytest.raises(InputError, match='share the name "b"'):
        data.with_names({"a": "b"})
    assert DataSet.all() == [data]
    run_entry(named := data.with_names({"a": "Luna"}))
    assert named.tracks.labels == {"Luna": "Luna (1)", "b": "b (2)", "c": "c (3)"}
    assert named.source.options == {"names": "a=Luna"}
    assert named.with_names({}) == data


def test_deleting_data_takes_what_depends_on_it_and_nothing_else(workspace):
    data, other = trial(), trial(1)
    kept = stored_analysis(other)
    before = dict(kept.result.individuals["leading_share"])
    stored_analysis(data).request_evidence()
    stored_analysis(DataSet.of_pool([data, other]))
    assert Library().removal(data).phrases() == [
        "1 pooled data set",
        "2 analyses",
        "1 set of evidence",
        "1 uploaded file",
    ]
    size, freed = disk_use([workspace]), Library().removal(data).size
    delete_at_once(data)
    assert (DataSet.all(), StoredAnalysis.all()) == ([other], [kept])
    assert dict(kept.result.individuals["leading_share"]) == before
    assert disk_use([workspace]) <= size - freed
    assert list((workspace / "queue").iterdir()) == []
    with pytest.raises(NotFoundError):
        DataSet.open(data.id)


def test_files_stay_while_another_reading_needs_them():
    data, other = trial(), trial(unit="cm")
    delete(data)
    assert other.source.files[0].exists()


def test_a_variation_goes_with_its_origin_unless_it_was_named():
    entry = stored_analysis(trial())
    unnamed, named = entry.varied(to_step=100), entry.varied(to_step=150)
    rename(named, "Early")
    assert set(Library().analyses_of(entry.data)) == {entry, named}
    delete(entry)
    assert StoredAnalysis.all() == [named] != [unnamed]


def test_a_copy_of_the_workspace_opens_elsewhere_without_its_cache(workspace, tmp_path, monkeypatch):
    add_account("someone", "correct horse")
    with working_as(verify("someone", "correct horse", "").id):
        entry = stored_analysis(trial())
        tables = dict(result_files(*entry.result_and_evidence))
    shutil.copytree(workspace, tmp_path / "restored", ignore=shutil.ignore_patterns("cache", "incoming"))
    forget_loaded()
    shutil.rmtree(workspace)
    monkeypatch.setenv("LEADERDYN_HOME", str(tmp_path / "restored"))
    with working_as(verify("someone", "correct horse", "").id):
        assert dict(result_files(*StoredAnalysis.open(entry.id).result_and_evidence)) == tables
        assert stored_analysis(DataSet.open(entry.record["data"]), min_score=0.6).result.summary["share_with_leader"]
