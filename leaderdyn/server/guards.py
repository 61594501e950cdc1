"""What every request has to pass, whatever it asks for."""

import re
from contextlib import suppress
from ipaddress import IPv6Address, ip_address
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, request
from werkzeug.middleware.proxy_fix import ProxyFix

from leaderdyn.core.hosting import Hosting

SHARE_TOKEN = "leaderdyn.share"
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


def guard(server: Flask, hosting: Hosting) -> None:
    inner = ProxyFix(server.wsgi_app, x_for=hosting.proxies, x_proto=0)

    def without_prefix(environ: dict[str, Any], start_response: Any) -> Any:
        """A proxy may pass the prefix on, or strip it. Below a share's address lies the whole dashboard again."""
        if (environ["PATH_INFO"] + "/").startswith(hosting.prefix):
            environ["PATH_INFO"] = environ["PATH_INFO"][len(hosting.prefix) - 1 :] or "/"
        if hosting.has_accounts and (shared := re.fullmatch(r"(?s)/shared/([^/]*)(.*)", environ["PATH_INFO"])):
            environ[SHARE_TOKEN], environ["PATH_INFO"] = shared[1], shared[2] or "/"
        return inner(environ, start_response)

    server.wsgi_app = without_prefix  # type: ignore[method-assign]

    @server.before_request
    def refuse() -> Response | None:
        if hosting.is_local and not _is_from_this_computer():
            return _refusal("This leaderdyn has no sign-in, so it answers only its own computer, at 127.0.0.1.")
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_from_another_site(hosting):
            return _refusal("This request came from another site, and was not carried out.")
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        address = ip_address(host or "")
        return (address.ipv4_mapped or address if isinstance(address, IPv6Address) else address).is_loopback
    return host == "localhost"


def _is_from_this_computer() -> bool:
    """A foreign name that points here would let any web page read the answers, and a proxy would let anyone."""
    is_relayed = any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Real-IP"))
    with suppress(ValueError):
        return (
            is_loopback(urlsplit(f"//{request.host}").hostname) and is_loopback(request.remote_addr) and not is_relayed
        )
    return False


def _is_from_another_site(hosting: Hosting) -> bool:
    """Browsers say where a request comes from. Other programs say nothing, and hold nobody's cookies."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] not in (
        request.host,
        urlsplit(hosting.url or "//-").netloc,
    )


def _refusal(why: str) -> Response:
    return Response(why, 403, mimetype="text/plain")
