import runpy
import shutil
import subprocess
import sys

import pytest

from leaderdyn.cli import main
from leaderdyn.export.script import rerun_script
from leaderdyn.export.tables import result_files
from leaderdyn.jobs.work import run_entry
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.data_sets import DataSet
from tests.groups import as_csv, single_file
from tests.relay import IDS, stored_analysis, stored_data


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in (".csv", ".json")}


def rerun(entry, tmp_path, monkeypatch):
    script = tmp_path / "rerun.py"
    script.write_text(rerun_script(*entry.result_and_evidence, entry.data.source), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["rerun.py"])
    runpy.run_path(str(script))
    return tables(tmp_path / "rerun")


def test_the_script_of_analyze_gives_identical_tables_in_a_clean_folder(relay, tmp_path):
    first, clean = tmp_path / "first", tmp_path / "clean"
    first.mkdir()
    source = shutil.copy(relay[2], first / "it's [a] {file}.csv")
    among = '=1+1,a+b,"Björk ""B""",<img src=x onerror=alert(1)>'
    flags = ["--window", "30s", "--among", among, "--chance-draws", "19", "--evidence", "--step", "2s", "--no-report"]
    assert main(["analyze", str(source), "--out", str(first / "out"), *flags]) == 0
    clean.mkdir()
    shutil.move(source, clean)
    shutil.copy(first / "out" / "rerun.py", clean)
    subprocess.run([sys.executable, "rerun.py"], cwd=clean, check=True)
    assert tables(clean / "rerun") == tables(first / "out")
    assert "leading.csv" in tables(clean / "rerun")


def test_a_pool_with_attributes_and_names_that_look_like_code(tmp_path, monkeypatch):
    trials = [stored_data(as_csv(single_file([0, 2, 4, 6, 8], seed=seed), IDS), "');import os#.csv") for seed in (0, 1)]
    pooled = DataSet.of_pool(trials)
    run_entry(pooled)
    pooled.attach_attributes("ages.csv", b"id,age\n=1+1,3\na+b,5\n../x,9\n")
    entry = stored_analysis(pooled)
    assert rerun(entry, tmp_path, monkeypatch) == dict(result_files(*entry.result_and_evidence))


def test_a_simulation_needs_no_file(tmp_path, monkeypatch):
    entry = stored_analysis(DataSet.of_simulation(Simulation.of(model="dm", individuals=8, events=1, seed=3)))
    assert rerun(entry, tmp_path, monkeypatch) == dict(result_files(*entry.result_and_evidence))


def test_a_changed_file_is_refused(tmp_path, monkeypatch):
    entry = stored_analysis(stored_data(as_csv(single_file([0, 2]), "ab")))
    script = rerun_script(*entry.result_and_evidence, entry.data.source)
    entry.data.source.files[0].write_text("changed")
    monkeypatch.setattr(sys, "argv", ["rerun.py", str(tmp_path)])
    (tmp_path / "rerun.py").write_text(script)
    with pytest.raises(SystemExit, match="has changed"):
        runpy.run_path(str(tmp_path / "rerun.py"))
