"""Twenty users browse a team instance on loopback while four analyses run. Run: python -m benchmarks.load"""

import os
import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.accounts import add_account, every_account
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.places import working_as
from leaderdyn.workspace.store import StoredAnalysis
from tests.browser.driving import Server

USERS, ANALYSES = 20, 4
PASSWORD = "a long password"
# A user reads for this long, on average, between two clicks.
READING_SECONDS = 5
VIEWS = ("", "changes", "followers", "company", "coordination", "details")


def analysis(owner: str, individuals: int, **settings: int) -> StoredAnalysis:
    with working_as(owner):
        data = DataSet.of_simulation(Simulation.of(model="hm", individuals=individuals))
        run_entry(data)
        return StoredAnalysis.of(data, Settings.of(chance_draws=19, **settings))


def page_request(path: str) -> dict[str, object]:
    """What Dash sends when the address changes."""
    inputs = (("address", "pathname", path), ("address", "search", ""), ("redraw", "data", None))
    return {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [dict(zip(("id", "property", "value"), one, strict=True)) for one in inputs],
        "state": [{"id": "shown", "property": "data"}],
        "changedPropIds": ["address.pathname"],
    }


def browse(url: str, name: str, own: StoredAnalysis, running: list[StoredAnalysis]) -> list[tuple[str, float]]:
    chance, times = random.Random(name), []
    with requests.Session() as session:
        session.post(f"{url}sign-in", {"name": name, "password": PASSWORD}).raise_for_status()
        while any(entry.job.ticket.exists() for entry in running):
            time.sleep(chance.expovariate(1 / READING_SECONDS))
            kind, start = chance.choice(["A view", "A view", "A block of the player", "A table"]), time.perf_counter()
            if kind == "A view":
                answer = session.post(
                    f"{url}_dash-update-component", json=page_request(f"/{own.path}/{chance.choice(VIEWS)}")
                )
                assert "Select and adjust" in answer.text, answer.text[:500]
            else:
                answer = session.get(f"{url}api/{own.path}/{'tables/states.csv' if kind == 'A table' else 'player/0'}")
            answer.raise_for_status()
            times.append((kind, time.perf_counter() - start))
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LEADERDYN_HOME"] = str(Path(folder, "workspace"))
        for number in range(USERS):
            add_account(f"user{number}", PASSWORD)
        finished = {account: analysis(account.id, 16, window=30) for account in every_account()}
        for entry in finished.values():
            run_entry(entry)
            with working_as(entry.owner):
                run_entry(entry.request_evidence())
        running = [analysis(account.id, 60, window=240, shift=1) for account in every_account()[:ANALYSES]]
        server = Server(Path(folder, "workspace"), access="accounts")
        server.start()
        try:
            start, times = time.perf_counter(), defaultdict(list)
            with ThreadPoolExecutor(USERS) as pool:
                for visit in pool.map(lambda user: browse(server.url, user.name, finished[user], running), finished):
                    for kind, seconds in visit:
                        times[kind].append(seconds)
        finally:
            server.stop()
        assert [entry.job.status().state for entry in running] == ["done"] * ANALYSES
        assert "Traceback" not in server.log.read_text()
    print(f"No error, and all {ANALYSES} analyses finished, in {time.perf_counter() - start:.0f} s.")
    for kind, seconds in sorted(times.items()):
        median, slow = np.quantile(seconds, [0.5, 0.95])
        print(f"{kind}: {len(seconds)} requests, median {median:.2f} s, 95% within {slow:.2f} s")


if __name__ == "__main__":
    main()
