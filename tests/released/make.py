"""Store a small workspace and a bundle as this version writes them. Run: python -m tests.released.make NAME

Do so for each release that changes a stored format. What is already here is never made again.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from leaderdyn.bundle.packing import pack
from leaderdyn.export.tables import write_tables
from leaderdyn.export.video_options import Clip
from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.accounts import add_account, every_account
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.library import rename
from leaderdyn.workspace.places import working_as
from leaderdyn.workspace.shares import share
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.videos import StoredVideo
from tests.groups import as_csv, single_file
from tests.relay import stored_analysis, stored_data

USER, PASSWORD = "keeper", "only for this fixture"


def make(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LEADERDYN_HOME"] = f"{folder}/workspace"
        add_account(USER, PASSWORD)
        with working_as(every_account()[0].id):
            texts = [as_csv(single_file([0, 2, 4], seed=seed), ["Björk", "007", "c"]) for seed in (0, 1)]
            data = DataSet.of_pool([stored_data(text, f"{at}.csv", unit="m") for at, text in enumerate(texts)])
            entry = stored_analysis(data, window=20)
            data.attach_attributes("ages.csv", "id,age\nBjörk,9\n007,4\nc,2\n".encode())
            run_entry(entry.request_evidence())
            run_entry(StoredVideo.of(entry, Clip.of(video_speed=1000)))
            rename(entry, "Two walks")
            write_tables(entry.result, f"{folder}/tables", evidence=entry.result_and_evidence[1])
            pack(target / "analysis.leaderdyn", entry.name, data.source, data.tracks, *entry.result_and_evidence)
            share(entry, "link")
            simulated = DataSet.of_simulation(Simulation.of(individuals=8, events=1))
            run_entry(simulated)
            # This one is left in the queue.
            StoredAnalysis.of(simulated, Settings.of(window=30, test_repeats=0))
        for cache in list(Path(folder).rglob("cache")):
            shutil.rmtree(cache)
        shutil.make_archive(target / "stored", "zip", folder)


if __name__ == "__main__":
    make(Path(__file__).with_name(sys.argv[1]))
