import io
import zipfile

import pandas as pd
import pytest

from leaderdyn import InputError
from leaderdyn.bundle.studies import open_bundle, pack_study
from leaderdyn.cli import main
from leaderdyn.export.tables import study_files
from leaderdyn.jobs.work import run_entry
from leaderdyn.narrative.study import study_headline
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.deleting import delete
from leaderdyn.workspace.library import Library, rename
from leaderdyn.workspace.studies import StoredStudy, trials_in
from leaderdyn.workspace.trial_sets import separate
from tests.groups import as_csv, single_file
from tests.relay import stored_data

TRAINED = "trial,id\n" + "".join(f"run{at},{'abc'[at % 3]}\n" for at in range(12))


def walk(at):
    return as_csv(single_file([2 * ((one - at) % 3) for one in range(3)], 100, seed=at), "abc")


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "runs.zip", "w") as file:
        for at in range(12):
            file.writestr(f"runs/run{at}.csv", walk(at))
        file.writestr("runs/broken.csv", "no,tracks\nin,here\n")
        file.writestr("runs/README.md", "Twelve runs.")
        file.writestr("__MACOSX/runs/._run0.csv", "litter")
    return tmp_path / "runs.zip"


@pytest.fixture
def study(archive):
    entry = StoredStudy.of(trials_in([archive], ReadOptions())[0], "runs")
    run_entry(entry)
    entry.attach_attributes("trained.csv", TRAINED.encode())
    entry.analyse(Settings.of(window=20), False)
    run_entry(entry)
    return entry


def test_the_page_and_the_command_give_one_answer_and_name_the_trial_that_cannot_be_read(study, archive, tmp_path):
    assert study_headline(study.study) == "Over 12 trials, those in trained lead (firm)."
    assert list(study.study.summary["failed"]) == ["broken"]
    (tmp_path / "trained.csv").write_text(TRAINED)
    flags = ["--each", "--no-same-ids", "--window", "20", "--attributes", f"{tmp_path}/trained.csv", "--no-report"]
    assert main(["analyze", str(archive), *flags, "--out", f"{tmp_path}/out"]) == 0
    files = {name: contents for name, contents in study_files(study.study) if name.endswith(".csv")}
    assert files == {name: (tmp_path / "out" / name).read_bytes() for name in files}
    assert len(pd.read_csv(io.BytesIO(files["model_data.csv"]))) == 36


def test_a_study_is_extended_renamed_bundled_and_deleted_with_its_trials(study, tmp_path):
    (tmp_path / "run12.csv").write_text(walk(12))
    with pytest.raises(InputError, match="names none of the trials"):
        study.attach_attributes("other.csv", b"trial,id\nx,a\n")
    study.extend(trials_in([tmp_path / "run12.csv"], ReadOptions())[0])
    run_entry(study)
    rename(study, "Maze")
    effects = study.study.tables["attribute_effects"]
    assert "no attributes for run12" in study.study.summary["cautions"][0]
    with (tmp_path / "maze.leaderdyn").open("wb") as file:
        pack_study(study, file)
    delete(study)
    library = Library()
    assert library.studies == library.data_sets == library.analyses == []

    (tmp_path / "cut.leaderdyn").write_bytes((tmp_path / "maze.leaderdyn").read_bytes()[:-99])
    with pytest.raises(InputError, match="cut short"):
        open_bundle(tmp_path / "cut.leaderdyn")
    run_entry(opened := open_bundle(tmp_path / "maze.leaderdyn"))
    assert opened.name == "Maze"
    pd.testing.assert_frame_equal(opened.study.tables["attribute_effects"], effects)


def test_a_cancelled_study_goes_on_when_asked_again(archive):
    entry = StoredStudy.of(trials_in([archive], ReadOptions())[0])
    entry.job.cancel()
    run_entry(entry)
    assert entry.job.status().state == "cancelled"
    entry.job.request()
    run_entry(entry)
    assert entry.progress["window"] == 20


def test_a_table_of_trials_is_a_context(archive, tmp_path):
    (tmp_path / "trials.csv").write_text("trial,maze\n" + "".join(f"run{at},{'LMR'[at % 3]}\n" for at in range(12)))
    flags = ["--each", "--same-ids", "--by", "maze", "--attributes", f"{tmp_path}/trials.csv", "--no-report"]
    assert main(["analyze", str(archive), *flags, "--out", f"{tmp_path}/out"]) == 0
    assert pd.read_csv(tmp_path / "out/context_tests.csv")["p"][0] < 0.01
    assert pd.read_csv(tmp_path / "out/repeatability.csv")["repeatability"].max() == 0


def test_a_trial_that_is_then_uploaded_by_itself_outlives_its_study(archive):
    entry = StoredStudy.of(trials_in([archive], ReadOptions())[0])
    alone = stored_data(walk(0), "run0.csv")
    assert alone in entry.trials.values()
    delete(entry)
    assert Library().data_sets == [alone]


def test_opening_a_failed_trial_as_trials_of_its_own_keeps_the_study_that_it_is_in(tmp_path):
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as file:
        for at in range(4):
            file.writestr(f"day{at // 2}/run{at}.csv", walk(at))
    days = trials_in([tmp_path / "days.zip"], ReadOptions())[0]
    entry = StoredStudy.of(days)
    run_entry(entry)
    assert days[0].job.status().state == "failed"
    runs = separate(days[0], ReadOptions())
    assert set(Library().studies) == {entry, runs}


def test_a_data_set_of_the_library_keeps_its_own_table_while_a_study_and_its_bundle_use_theirs(tmp_path):
    trials = [stored_data(walk(at), f"run{at}.csv") for at in range(3)]
    trials[0].attach_attributes("sex.csv", b"id,sex\na,F\nb,M\nc,F\n")
    entry = StoredStudy.of(trials)
    entry.attach_attributes("trained.csv", TRAINED.encode())
    entry.analyse(Settings.of(window=20), False)
    run_entry(entry)
    assert [list(trial.tracks.attributes) for trial in trials] == [["sex"], ["in trained"], ["in trained"]]
    with (tmp_path / "sent.leaderdyn").open("wb") as file:
        pack_study(entry, file)
    run_entry(opened := open_bundle(tmp_path / "sent.leaderdyn"))
    for one in (entry, opened):
        trained = one.study.tables["individuals"].query("`in trained` == 'yes'")
        assert trained[["trial", "id"]].to_numpy().tolist() == [["run0", "a"], ["run1", "b"], ["run2", "c"]]
