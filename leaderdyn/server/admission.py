"""Whose workspace a request runs in. One that has no right to any is refused, but for a few named here."""

import time
from contextlib import ExitStack
from urllib.parse import quote, urlencode

from flask import Flask, Response, g, jsonify, redirect, render_template, request, session
from flask.typing import ResponseReturnValue

from leaderdyn.core.hosting import Hosting
from leaderdyn.server.guards import SHARE_TOKEN
from leaderdyn.workspace.accounts import account_with
from leaderdyn.workspace.places import DEMO, home, working_as
from leaderdyn.workspace.shares import share_with

_LIBRARIES = "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>"
_RENEWAL_SECONDS = 3600
_OPEN = (
    "/healthz",
    "_dash_assets.static",
    _LIBRARIES,
    "sign_in.sign_in",
    "sign_in.go_to_provider",
    "sign_in.come_back",
)


def require_admission(server: Flask, hosting: Hosting) -> None:
    @server.before_request
    def admit() -> ResponseReturnValue | None:
        if request.endpoint in _OPEN:
            return None
        if not hosting.has_accounts:
            _enter(DEMO)
            return None
        if account := account_with(session.get("stamp", "")):
            _renew_session()
        if (token := request.environ.get(SHARE_TOKEN)) is None:
            if not account:
                return _send_to_sign_in(hosting.prefix, "")
            g.account = account
            _enter(account.id)
            return None
        if not (share := share_with(token)) or request.blueprint == "sign_in":
            return (render_template("revoked.html", prefix=hosting.prefix), 404) if _wants_page() else _refusal()
        if share.audience == "team" and not account:
            return _send_to_sign_in(hosting.prefix, f"shared/{token}/")
        g.share = share
        _enter(share.workspace)
        return None

    @server.after_request
    def keep_out_of_caches(response: Response) -> Response:
        if request.endpoint not in _OPEN:
            response.headers["Cache-Control"] = "no-store"
        return response

    @server.teardown_request
    def leave(_: BaseException | None) -> None:
        g.pop("workspace", ExitStack()).close()


def _renew_session() -> None:
    """A session's age counts from when its cookie was last changed.

    Were that done in every answer, a slow one could bring back the cookie from before a change of password.
    """
    if time.time() - session.get("renewed", 0) > _RENEWAL_SECONDS:
        session["renewed"] = int(time.time())


def _enter(owner: str) -> None:
    g.workspace = ExitStack()
    g.workspace.enter_context(working_as(owner))
    home().mkdir(parents=True, exist_ok=True)


def _wants_page() -> bool:
    return request.method == "GET" and "text/html" in request.headers.get("Accept", "")


def _send_to_sign_in(prefix: str, base: str) -> ResponseReturnValue:
    wanted = base + quote(request.path[1:]) + (f"?{urlencode(request.args)}" if request.args else "")
    return redirect(f"{prefix}sign-in?{urlencode({'next': wanted})}") if _wants_page() else _refusal()


def _refusal() -> ResponseReturnValue:
    """assets/session.js answers this with a reload."""
    return jsonify(error="You are signed out, or this is no longer shared. Reload the page."), 401
