"""Celery's broker and backend, against a Redis that speaks only TLS."""

import os
import shutil
import subprocess

import pytest
from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from leaderdyn import InputError
from leaderdyn.core.hosting import Hosting
from tests.cluster import free_port, make_certificate


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("these tests need redis-server")
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    certificate, key = make_certificate(folder)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
    command = ["redis-server", *options, "--tls-cert-file", certificate, "--tls-key-file", key, "--save", ""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        assert any("Ready to accept" in line for line in server.stdout)
        yield f"rediss://127.0.0.1:{port}", certificate
        server.terminate()


def celery_at(address):
    address = Hosting(redis=address).redis
    return Celery(broker=address, backend=address, set_as_current=False)


@pytest.mark.parametrize("is_known_to_the_system", [True, False])
def test_a_trusted_certificate_is_accepted(redis, is_known_to_the_system, monkeypatch):
    address, certificate = redis
    if is_known_to_the_system:
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with celery_at(address if is_known_to_the_system else f"{address}/0?ssl_ca_certs={certificate}") as app:
        assert app.backend.client.ping()
        assert app.connection_for_write().ensure_connection(max_retries=0).connected


def test_an_unknown_certificate_is_refused(redis):
    with celery_at(redis[0]) as app:
        with pytest.raises(RedisError, match="CERTIFICATE_VERIFY_FAILED"):
            app.backend.client.ping()
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            app.connection_for_write().ensure_connection(max_retries=0)


def test_a_check_that_the_operator_chose_is_kept():
    address = "rediss://127.0.0.1/0?ssl_cert_reqs=CERT_NONE"
    assert Hosting(redis=address).redis == address


@pytest.mark.parametrize(
    "address", ["rediss://{}?ssl_cert_reqs=yes", "redis://{}?ssl_cert_reqs=none", "redis://{}:port", "redis://{}/jobs"]
)
def test_an_address_that_would_crash_celery_is_refused_without_showing_its_password(address, monkeypatch):
    monkeypatch.setenv("LEADERDYN_REDIS", address.format(":secret@127.0.0.1"))
    with pytest.raises(InputError, match="LEADERDYN_REDIS is no address") as refusal:
        Hosting.read()
    assert "secret" not in str(refusal.value)
