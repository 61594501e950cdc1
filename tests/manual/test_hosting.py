"""The service and the proxy, as docs/hosting.md gives them, but on loopback and in a folder of their own."""

import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import requests

from tests.cluster import free_port, make_certificate
from tests.manual.pages import blocks, program


def stop(process):
    for one in [*psutil.Process(process.pid).children(recursive=True), process]:
        with suppress(psutil.NoSuchProcess):
            one.kill()
    process.wait()


def test_a_user_signs_in_to_the_service_through_the_proxy(tmp_path):
    inner, outer = free_port(), free_port()
    site, (certificate, _) = f"https://127.0.0.1:{outer}/leaderdyn/", make_certificate(tmp_path)
    here = {
        "https://example.org/leaderdyn/": site,
        "/srv/leaderdyn/venv/bin/leaderdyn": f"{shlex.quote(sys.executable)} -m leaderdyn",
        "/srv/leaderdyn": str(tmp_path),
        "/etc/ssl/example.org": str(tmp_path),
        "listen 443": f"listen 127.0.0.1:{outer}",
        "8050": str(inner),
    }
    examples = dict(blocks("docs/hosting.md"))
    unit, proxy = (re.sub("|".join(here), lambda old: here[old[0]], examples[kind]) for kind in ("ini", "nginx"))
    variables = dict(pair.split("=") for line in re.findall("Environment=(.*)", unit) for pair in line.split())
    environment, service = os.environ | variables, shlex.split(re.search("ExecStart=(.*)", unit)[1])

    scratch = " ".join(f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {scratch} {proxy} }}"
    )
    nginx = [program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"]
    adding = [sys.executable, "-m", "leaderdyn", "user", "add", "asha"]
    subprocess.run(adding, input="a long password\n", text=True, env=environment, check=True)

    with ExitStack() as stack, requests.Session() as user:
        user.trust_env, user.verify = False, str(certificate)
        for command in (service, nginx):
            stack.callback(stop, subprocess.Popen(command, env=environment))
        for _ in range(600):
            with suppress(requests.ConnectionError):
                if user.get(site + "healthz").ok:
                    break
            time.sleep(0.2)
        assert "/leaderdyn/sign-in" in user.get(site + "library", headers={"Accept": "text/html"}).url
        user.post(site + "sign-in", {"name": "asha", "password": "a long password"})
        assert "Sign out" in user.get(site + "_dash-layout").text
