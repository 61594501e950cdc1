"""Make the manual's screenshots, from a simulated group. Run: make screenshot"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from tests.browser.driving import Dashboard, Server


def save(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    page.wait_for_timeout(1500)
    page.screenshot(path=Path(__file__).parents[1] / f"{name}.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder) / "workspace")
        server.start()
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(120_000)
            expect.set_options(timeout=120_000)
            page.goto(server.url)
            dashboard = Dashboard(page, server.url)
            dashboard.press("Set up a simulation")
            page.locator(".models").get_by_text("Grazing herd", exact=True).click()
            dashboard.fill(leaders=3, individuals=12, events=6)
            dashboard.press("Simulate")
            dashboard.scrub(620)
            save(page, "data-set")
            dashboard.press("Analyse")
            dashboard.plot("timeline")
            dashboard.scrub(620)
            save(page, "overview")
            dashboard.open_view("How sure?")
            dashboard.card("leading").wait_for()
            save(page, "evidence")
        finally:
            server.stop()


if __name__ == "__main__":
    main()
