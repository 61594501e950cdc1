import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from leaderdyn.jobs.work import run_entry
from tests.browser.driving import Dashboard, Server
from tests.relay import stored_analysis

PATIENCE_MS = int(os.environ.get("LEADERDYN_TEST_PATIENCE_MS", 60_000))


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("LEADERDYN_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("browser tests need Chromium: install it, or set LEADERDYN_CHROMIUM to its path")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def server(browser, workspace):
    server = Server(workspace)
    server.start()
    yield server
    server.stop()
    assert "Traceback" not in server.log.read_text()


@contextmanager
def watched_page(browser, url):
    """A page that fails its test on any console error, dialog, or request to another host."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE_MS)
    dashboard, faults = Dashboard(page, url), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith(tuple(dashboard.allowed)) or faults.append(sent.url))
    yield dashboard
    page.close()
    assert faults == []


@pytest.fixture
def newcomer(browser, server):
    """The start page of a server of its own, with an empty workspace."""
    with watched_page(browser, server.url) as dashboard:
        dashboard.page.goto(server.url)
        yield dashboard


@pytest.fixture(scope="session")
def relay_server(browser, tmp_path_factory):
    """One server for many tests, with the analysis of tests/relay.py and its evidence."""
    server = Server(tmp_path_factory.mktemp("served") / "workspace")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEADERDYN_HOME", str(server.home))
        entry = stored_analysis()
        run_entry(entry.request_evidence())
        server.analysis, server.result = entry.path, entry.result
    server.start()
    yield server
    server.stop()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def dashboard(explorer):
    explorer.page.goto(explorer.url)
    return explorer


@pytest.fixture
def explorer(browser, relay_server):
    """A page on that server. `visit` opens a view of the analysis."""
    with watched_page(browser, relay_server.url) as dashboard:
        dashboard.analysis, dashboard.result = relay_server.analysis, relay_server.result
        yield dashboard
