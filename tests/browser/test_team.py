import pytest
from playwright.sync_api import expect

from leaderdyn.workspace.accounts import add_account, set_password
from tests.browser.driving import Server
from tests.browser.test_every_view import serious_faults
from tests.groups import as_csv, single_file

PASSWORD = "correct horse"


@pytest.fixture
def server(browser, workspace):
    for name in ("first", "second"):
        add_account(name, PASSWORD)
    server = Server(workspace, access="accounts", url="http://127.0.0.1/lab/tools/")
    server.start()
    yield server
    server.stop()
    assert "Traceback" not in server.log.read_text()


def sign_in(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_under_a_prefix_each_user_signs_in_to_their_own_work(newcomer, server):
    page = newcomer.page
    sign_in(page, "first", "wrong")
    expect(page.get_by_role("alert")).to_contain_text("do not go together")
    assert serious_faults(page) == []
    sign_in(page, "first")
    newcomer.upload(as_csv(single_file([0, 2, 4]), "abc"))
    newcomer.press("Analyse")
    expect(page.locator(".now")).to_have_text("Leading: a")
    newcomer.open_view("Who follows whom")
    address = page.url
    assert "/lab/tools/analysis/" in address
    newcomer.press("Sign out")
    expect(page.get_by_label("Password")).to_be_visible()

    page.goto(address)
    sign_in(page, "second")
    expect(page.locator(".notice.error")).to_contain_text("Nothing is stored")
    page.goto("about:blank")
    set_password("second", None)
    page.goto(address)
    sign_in(page, "first")
    assert sorted(newcomer.ticks("lead-follow", "y")) == list("abc")
