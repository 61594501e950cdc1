"""Make the README's screenshot from the simulated example. Run: make screenshot"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import Dashboard, Server


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder) / "workspace")
        server.start()
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1440, "height": 810})
            page.set_default_timeout(120_000)
            expect.set_options(timeout=120_000)
            page.goto(server.url)
            dashboard = Dashboard(page, server.url)
            dashboard.press("Run the example")
            dashboard.card("answer").wait_for()
            dashboard.plot("timeline")
            dashboard.scrub(330)
            page.wait_for_timeout(500)
            page.screenshot(path=Path(__file__).with_name("overview.png"))
        finally:
            server.stop()


if __name__ == "__main__":
    main()
