"""A group with awkward ids in which the lead is handed on at known times, as a file and in the workspace."""

import io

import numpy as np
import pandas as pd

from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.places import home
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.uploads import Uploads
from tests.groups import winding_path

IDS = IMG, FORMULA, PLUS, DOTS, BJORK = ("<img src=x onerror=alert(1)>", "=1+1", "a+b", "../x", 'Björk "B"')
LEG = 300
LEADERS = (IMG, FORMULA, IMG, PLUS)
"""Who leads in each leg. The first two legs are on 1 May, and the others on 2 May, at a step a second."""
SETTINGS = {"window": 30, "test_repeats": 5, "chance_draws": 19}


def relay_csv(seed=0):
    steps = np.arange(len(LEADERS) * LEG)
    path = winding_path(len(steps) + 20, seed)
    order = [[leader, *(name for name in IDS if name != leader)] for leader in LEADERS]
    knots = [leg * LEG + edge for leg in range(len(LEADERS)) for edge in (8, LEG - 8)]
    times = pd.Timestamp("2024-05-01 08:00", tz="UTC") + pd.to_timedelta(
        steps % (2 * LEG) + 86_400 * (steps // (2 * LEG)), "s"
    )
    tables = []
    for name in IDS:
        delay = np.interp(steps, knots, np.repeat([2 * file.index(name) for file in order], 2))
        x, y = (np.interp(steps + 20 - delay, np.arange(len(path)), along) for along in path.T)
        tables.append(pd.DataFrame({"id": name, "time": times, "longitude": 36 + x / 1e5, "latitude": y / 1e5}))
    return pd.concat(tables).to_csv(index=False)


def stored_data(text, name="relay.csv", **options):
    uploads, contents = Uploads(home()), text.encode()
    token = uploads.begin([(name, len(contents))])
    uploads.write(token, 0, 0, io.BytesIO(contents), len(contents))
    data = DataSet.of_upload(uploads.finish(token), ReadOptions.of(**options))
    run_entry(data)
    return data


def stored_analysis(data=None, **settings):
    entry = StoredAnalysis.of(data or stored_data(relay_csv()), Settings.of(**SETTINGS | settings))
    run_entry(entry)
    assert entry.job.status().state == "done", entry.job.status()
    return entry
