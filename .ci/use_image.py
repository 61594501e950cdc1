"""Run inside the image by check_image. The first visit signs in and analyses; later ones find the result again."""

import os
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import URLError
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from leaderdyn.following.warping.kernel import sweep
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.workspace.accounts import every_account
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.places import working_as
from leaderdyn.workspace.store import StoredAnalysis

browser = build_opener(HTTPCookieProcessor(), ProxyHandler({}))


def fetch(url: str, form: bytes | None = None) -> str:
    """Once it is there."""
    for _ in range(600):
        try:
            return browser.open(url, form).read().decode()
        except URLError:
            time.sleep(0.2)
    sys.exit(f"{url} was never answered")


assert os.getuid() != 0, "the image runs as root"
assert any(Path(sweep.stats.cache_path).glob("kernel.sweep-*.nbc")), "the kernel is not compiled"
for service in (["gunicorn", "--version"], ["celery", "--app", "leaderdyn.jobs.tasks", "report"]):
    subprocess.run(service, check=True, stdout=subprocess.DEVNULL)
note = Path("/data/analysis.txt")
if sys.argv[1] == "first":
    subprocess.run(["leaderdyn", "user", "add", "tester"], input=b"a long password\n", check=True)
    with working_as(every_account()[0].id):
        note.write_text(StoredAnalysis.of(DataSet.of_simulation(Simulation(model="hm")), Settings.of(window=30)).path)
else:
    assert not any(Path("/data/queue").iterdir()), "the result would be computed again"
with subprocess.Popen(["leaderdyn", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
    try:
        url = server.stdout.readline().split()[-1]
        assert "react-entry-point" in fetch(url + "sign-in", b"name=tester&password=a+long+password")
        assert "2+3+4," in fetch(f"{url}api/{note.read_text()}/tables/states.csv")
        print(f"The {sys.argv[1]} container served the page and the result.")
    finally:
        server.terminate()
