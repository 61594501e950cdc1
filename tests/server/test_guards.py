import pytest
from flask import Flask

from leaderdyn import InputError
from leaderdyn.core.hosting import Hosting
from leaderdyn.server import serving
from leaderdyn.server.guards import guard


def status(headers=None, address="127.0.0.1"):
    server = Flask(__name__)
    server.get("/")(lambda: "in")
    guard(server, Hosting())
    return server.test_client().get("/", headers=headers, environ_base={"REMOTE_ADDR": address}).status_code


@pytest.mark.parametrize("host", ["127.0.0.1:8050", "localhost:9", "[::1]:8050"])
def test_a_laptop_answers_to_its_own_names(host):
    assert status({"Host": host}) == 200


@pytest.mark.parametrize("host", ["elsewhere.test:8050", "127.0.0.1.elsewhere.test", "localhost.elsewhere.test", "[x"])
def test_a_laptop_refuses_a_foreign_name(host):
    assert status({"Host": host}) == 403


def test_without_sign_in_nobody_comes_over_the_network_or_through_a_proxy():
    assert status(address="192.0.2.1") == status({"X-Forwarded-For": "192.0.2.1"}) == 403


def test_without_sign_in_the_server_starts_on_loopback_only(monkeypatch):
    monkeypatch.setattr(serving, "is_loopback", lambda _: False)
    with pytest.raises(InputError, match="LEADERDYN_ACCESS=accounts"):
        serving.serve(None, "127.0.0.1", 0)


@pytest.mark.parametrize(("name", "value"), [("ACCESS", "open"), ("URL", "lab/leaderdyn"), ("JOBS", "0")])
def test_a_mistyped_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"LEADERDYN_{name}", value)
    with pytest.raises(InputError, match=f'LEADERDYN_{name} cannot be "{value}"'):
        Hosting.read()
