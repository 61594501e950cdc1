"""A line may be added to surface.txt or routes.txt, deliberately. None may be changed or taken out."""

from pathlib import Path

from flask import Flask

from leaderdyn.core.hosting import Hosting
from leaderdyn.server.routes import api
from leaderdyn.server.signing_in import require_sign_in
from tests.released.surface import surface


def pinned(name):
    return set(Path(__file__).with_name(name).read_text().splitlines())


def routes():
    server = Flask(__name__, static_folder=None)
    server.register_blueprint(api)
    provider = {"oidc_issuer": "http://localhost", "oidc_client": "id", "oidc_secret": "secret"}
    require_sign_in(server, Hosting(access="accounts", url="http://localhost/", **provider))
    rules = server.url_map.iter_rules()
    return {f"{method} {rule}" for rule in rules for method in rule.methods - {"HEAD", "OPTIONS"}}


def test_the_names_keywords_flags_and_variables_are_those_that_were_released():
    assert set(surface()) == pinned("surface.txt")


def test_the_routes_are_those_that_were_released():
    assert routes() == pinned("routes.txt")
