from playwright.sync_api import expect

from tests.groups import as_csv, single_file

GROUP = as_csv(single_file([0, 2, 4]), ["a", "b", "c"])


def test_the_example_runs_and_its_address_outlives_a_restart(newcomer, server):
    page = newcomer.page
    newcomer.press("Run the example")
    answer = newcomer.card("answer").locator("h2").text_content()
    address = page.url
    page.goto("about:blank")
    server.stop()
    server.start()

    page.goto(address)
    expect(newcomer.card("answer")).to_contain_text(answer)
    page.get_by_role("link", name="Start").click()
    expect(newcomer.card("analyses").locator("li")).to_have_count(1)
    (status,) = server.home.glob("analysis/*/status.json")
    written = status.stat().st_mtime_ns
    newcomer.press("Run the example")
    expect(newcomer.card("answer")).to_contain_text(answer)
    assert status.stat().st_mtime_ns == written


def test_a_long_run_survives_a_reload_and_another_run_and_can_be_cancelled(dashboard):
    page = dashboard.page
    dashboard.press("Set up a simulation")
    dashboard.fill(individuals=100)
    dashboard.press("Simulate")
    page.get_by_text("More settings").click()
    dashboard.fill(window=1000, shift=1)
    expect(page.locator("#estimate")).to_contain_text("min, and")
    dashboard.press("Analyse")
    stage = page.locator("#job-stage")
    expect(stage).to_contain_text("Comparing every pair")

    page.get_by_role("link", name="Start").click()
    dashboard.upload(GROUP)
    expect(page.locator(".facts")).to_be_visible()
    page.get_by_role("link", name="Start").click()
    dashboard.card("analyses").locator("li", has_text="window: 1000").get_by_text("running").click()
    expect(stage).to_be_visible()
    page.reload()
    bar = page.locator("#job-bar")
    expect(bar).not_to_have_attribute("value", bar.get_attribute("value"))

    dashboard.press("Cancel")
    expect(page.locator(".job h2")).to_have_text("Cancelled")
    dashboard.press("Try again")
    expect(stage).to_contain_text("Comparing every pair")
    dashboard.press("Cancel")
    dashboard.press("Change the settings")
    expect(page.locator(".facts")).to_contain_text("4,000")


def test_bad_input_is_explained_and_the_upload_is_kept(dashboard):
    page = dashboard.page
    error = page.locator(".notice.error")
    for text, cause in (("", "empty"), (as_csv(single_file([0]), ["solo"]), "only one individual")):
        dashboard.upload(text)
        expect(error).to_contain_text(cause)
        page.get_by_role("link", name="Start").click()
    expect(
        dashboard.card("data-sets").locator("li", has_text="tracks.csv").locator(".badge.failed").first
    ).to_be_visible()

    dashboard.upload(GROUP)
    for window, cause in (("soon", "whole number of steps"), ("10min", "shorter than the window")):
        dashboard.fill(window=window)
        dashboard.press("Analyse")
        expect(error).to_contain_text(cause)
    dashboard.fill(window="20 s")
    dashboard.press("Analyse")
    expect(dashboard.card("answer")).to_contain_text("Individual a")

    page.goto(dashboard.url + "analysis/nothing")
    expect(error).to_contain_text("Nothing is stored")
