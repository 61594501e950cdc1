import re

from tests.server.team import client_of


def test_scripts_and_styles_have_their_types_whatever_the_registry_says(team, monkeypatch):
    monkeypatch.setenv("LEADERDYN_HOME", str(team.folder))
    client = client_of(team, "other")
    page = client.get("/").text
    scripts = [*re.findall(r'<script src="([^"]+)"', page), "/assets/player/player.js"]
    styles = re.findall(r'<link rel="stylesheet" href="([^"]+)"', page)
    assert any("_dash-component-suites" in address for address in scripts)
    for addresses, kind in (
        (scripts, "text/javascript"),
        (styles, "text/css"),
        (["/assets/logo.svg"], "image/svg+xml"),
    ):
        assert {client.head(address).mimetype for address in addresses} == {kind}
