"""The player's frame rate, and what a long result sends to the browser. Run: python -m benchmarks.player"""

import os
import re
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.season import STEPS, write_season
from leaderdyn.jobs.work import run_entry
from leaderdyn.settings import Settings
from leaderdyn.workspace.store import StoredAnalysis
from tests.browser.driving import Dashboard, Server
from tests.groups import as_csv, single_file
from tests.relay import stored_data

_HERD_STEPS, _HERD_SPACING = 600, 5000
_FRAME_RATE = """() => new Promise(done => {
    const player = document.querySelector(".player"), start = performance.now();
    let frames = 0;
    player.addEventListener("player:step", () => frames++);
    setTimeout(() => done(frames * 1000 / (performance.now() - start)), 5000);
})"""


def analyse(dashboard: Dashboard) -> None:
    dashboard.press("Analyse")
    expect(dashboard.card("answer")).to_be_visible()


def frame_rate(dashboard: Dashboard) -> float:
    """Frames that show a new step, at a speed at which every frame has one."""
    page = dashboard.page
    page.goto(dashboard.url + "simulate")
    dashboard.fill(individuals=100)
    page.locator("#simulate").click()
    analyse(dashboard)
    dashboard.open_view("How sure?")
    expect(dashboard.card("leading")).to_be_visible()
    dashboard.open_view("Who leads?")
    dashboard.scrub(100)
    page.locator(".speed").select_option("150")
    dashboard.press("Play")
    return page.evaluate(_FRAME_RATE)


def stored_herds() -> str:
    """The path of a finished analysis of 1,000 individuals in 100 herds."""
    corners = _HERD_SPACING * np.indices((10, 10)).reshape(2, -1).T
    herds = [single_file(list(range(0, 20, 2)), _HERD_STEPS, seed) + corner for seed, corner in enumerate(corners)]
    data = stored_data(as_csv(np.concatenate(herds), [f"h{at // 10}-{at % 10}" for at in range(1000)]))
    entry = StoredAnalysis.of(data, Settings.of(window=60))
    run_entry(entry)
    return entry.path


def browse_herds(dashboard: Dashboard, path: str) -> None:
    page = dashboard.page
    sizes = transfers(page)
    for view in ("followers", "company", "coordination", ""):
        start = time.perf_counter()
        sizes.clear()
        page.goto(f"{dashboard.url}{path}/{view}#t=0")
        dashboard.settle()
        print(
            f"1,000 individuals, {view or 'overview'}: {time.perf_counter() - start:.1f} s, {sum(sizes) / 1e6:.2f} MB"
        )
    page.locator(".speed").select_option("60")
    dashboard.press("Play")
    print(f"1,000 individuals: {page.evaluate(_FRAME_RATE):.0f} frames a second (target: 30 or more)")


def transfers(page: Page) -> list[int]:
    """A list that gains the bytes of each response, as they crossed the wire."""
    sizes: list[int] = []
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    return sizes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_season(Path(folder, "season.csv"))
        os.environ["LEADERDYN_HOME"] = str(Path(folder, "workspace"))
        herds = stored_herds()
        server = Server(Path(folder, "workspace"))
        server.start()
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which(os.environ.get("LEADERDYN_CHROMIUM", "chromium"))
            )
            expect.set_options(timeout=900_000)
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(900_000)
            dashboard = Dashboard(page, server.url)
            print(f"100 individuals: {frame_rate(dashboard):.0f} frames a second (target: 30 or more)")
            browse_herds(dashboard, herds)

            page.goto(server.url)
            start = time.perf_counter()
            dashboard.upload(Path(folder, "season.csv"))
            analyse(dashboard)
            print(f"16 × {STEPS:,}: {time.perf_counter() - start:.0f} s from the upload to the answer")

            fresh = Dashboard(browser.new_page(viewport={"width": 1280, "height": 720}), server.url)
            sizes = transfers(fresh.page)
            fresh.page.goto(page.url.partition("#")[0] + "#t=0")
            fresh.settle()
            expect(fresh.page.locator(".player")).to_have_attribute("data-step", "0")
            print(f"Its page, with an empty cache: {sum(sizes) / 1e6:.2f} MB (target: under 5)")
            for step in (300_000, 123_456, STEPS - 1):
                sizes.clear()
                fresh.scrub(step)
                expect(fresh.page.locator(".player")).to_have_attribute("data-step", str(step))
                fresh.page.wait_for_timeout(500)
                print(
                    f"A jump to step {step:,}: {len(sizes)} request of {sum(sizes) / 1e3:.0f} kB (target: one, small)"
                )
            fresh.scrub(200_000)
            fresh.press("Play")
            expect(fresh.page.locator(".player")).to_have_attribute("data-step", re.compile(r"200[1-9]\d\d"))
        finally:
            server.stop()


if __name__ == "__main__":
    main()
