import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from leaderdyn import InputError, read
from leaderdyn.bundle.packing import pack_stored
from leaderdyn.bundle.unpacking import unpack
from leaderdyn.cli import main
from leaderdyn.export.tables import result_files
from leaderdyn.jobs.work import run_entry
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.library import rename
from leaderdyn.workspace.store import StoredAnalysis
from tests.groups import as_csv, single_file
from tests.mapping import watching_maps
from tests.relay import IDS, stored_analysis, stored_data


def trial(seed=0):
    return stored_data(as_csv(single_file([0, 2, 4, 6, 8], seed=seed), IDS), f"trial {seed}.csv", unit="cm")


def with_attributes():
    data = trial()
    data.attach_attributes("ages.csv", b"id,age\n=1+1,3\na+b,5\n../x,9\n")
    return data


SOURCES = {
    "files": with_attributes,
    "pool": lambda: DataSet.of_pool([trial(0), trial(1)]),
    "simulation": lambda: DataSet.of_simulation(Simulation.of(model="dm", individuals=8, events=1)),
}


@pytest.fixture
def bundle(tmp_path):
    pack_stored(stored_analysis(trial()), tmp_path / "sent.leaderdyn")
    return tmp_path / "sent.leaderdyn"


@pytest.fixture
def move_house(tmp_path, monkeypatch):
    return lambda: monkeypatch.setenv("LEADERDYN_HOME", str(tmp_path / "colleague"))


def rewrite(path, changes):
    """Each change takes an entry's bytes, and gives new ones or None."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files |= {name: change(files.get(name)) for name, change in changes.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in files.items():
            if contents is not None:
                archive.writestr(name, contents)


def json_with(**changes):
    return lambda contents: json.dumps(json.loads(contents) | changes)


def table_with(**changes):
    return lambda contents: pd.read_parquet(io.BytesIO(contents)).assign(**changes).to_parquet()


def pickled(_):
    memory = io.BytesIO()
    np.save(memory, np.array([print], dtype=object))
    return memory.getvalue()


@pytest.mark.parametrize("source", SOURCES)
def test_a_bundle_round_trips_and_can_be_computed_again(source, tmp_path, move_house):
    entry = stored_analysis(SOURCES[source]())
    run_entry(entry.request_evidence())
    rename(entry, '<b>Björk "B"</b>')
    sent, positions = dict(result_files(*entry.result_and_evidence)), entry.data.tracks.positions
    pack_stored(entry, tmp_path / "sent.leaderdyn")
    move_house()

    opened = unpack(tmp_path / "sent.leaderdyn")
    assert dict(result_files(*opened.result_and_evidence)) == sent
    assert opened.name == '<b>Björk "B"</b>'
    np.testing.assert_array_equal(opened.data.tracks.positions, positions)
    assert unpack(tmp_path / "sent.leaderdyn") == opened

    again = stored_analysis(opened.data.made_here())
    run_entry(again.request_evidence())
    assert again.id == entry.id != opened.id
    assert dict(result_files(*again.result_and_evidence)) == sent


def test_altered_results_never_stand_in_for_those_made_here(bundle, move_house):
    rewrite(bundle, {"result/individuals.parquet": table_with(leading_share=0.123)})
    move_house()
    assert unpack(bundle).data.is_from_bundle
    assert stored_analysis(trial()).result.individuals["leading_share"].max() > 0.9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"leaderdyn.json": json_with(format_version=2)}, "newer leaderdyn"),
        ({"leaderdyn.json": json_with(parts=[{"name": "loop", "trials": [0]}])}, "damaged"),
        ({"result/states.parquet": lambda _: None}, "damaged"),
        ({"tracks/positions.npy": pickled}, "damaged"),
        ({"tracks/tracks.json": json_with(ids=["a", "b"])}, "damaged"),
        ({"result/factions.parquet": table_with(end_step=10**12)}, "damaged"),
        ({"result/summary.json": json_with(settings={"print('x'),y": 1})}, "no setting"),
    ],
)
def test_a_flawed_bundle_is_refused_and_leaves_nothing(bundle, changes, message, move_house, tmp_path):
    rewrite(bundle, changes)
    move_house()
    with pytest.raises(InputError, match=message):
        unpack(bundle)
    assert [path for path in (tmp_path / "colleague").rglob("*") if path.is_file()] == []


def test_a_refused_bundle_is_not_left_mapped(bundle):
    rewrite(bundle, {"tracks/tracks.json": json_with(ids=["a", "b"])})
    with watching_maps() as still_mapped:
        with pytest.raises(InputError) as refusal:
            unpack(bundle)
        assert still_mapped() == []
    assert "damaged" in str(refusal.value)


def test_no_entry_chooses_where_it_is_written(bundle, move_house, tmp_path):
    name = "../../../../../escaped.csv"
    parts = [{"name": "x", "files": [name]}]
    rewrite(bundle, {"leaderdyn.json": json_with(parts=parts), f"files/0/0/{name}": lambda _: "x", name: lambda _: "x"})
    move_house()
    kept = unpack(bundle).data.source.files
    assert list(tmp_path.rglob("escaped.csv")) == list(kept)


def test_a_bundle_is_not_read_as_tracks(bundle):
    with pytest.raises(InputError, match="leaderdyn import"):
        read(bundle)


def test_the_command_packs_a_folder_and_imports_it(tmp_path, capsys):
    (tmp_path / "herd").mkdir()
    for name, track in zip("abc", single_file([0, 2, 4]), strict=True):
        pd.DataFrame(track, columns=["x", "y"]).to_csv(tmp_path / "herd" / f"{name}.csv", index_label="frame")
    assert main(["analyze", str(tmp_path / "herd"), "--out", str(tmp_path / "out"), "--bundle", "--no-report"]) == 0
    assert main(["import", str(tmp_path / "out" / "analysis.leaderdyn")]) == 0
    assert '"herd" is in the library' in capsys.readouterr().out
    (opened,) = StoredAnalysis.all()
    again = opened.data.made_here()
    run_entry(again)
    assert again.tracks.ids == opened.result.tracks.ids == ("a", "b", "c")
