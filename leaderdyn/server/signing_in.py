"""Signing in and out. Every request but a few named here is refused without an account, and runs in its workspace."""

from contextlib import ExitStack
from datetime import timedelta
from urllib.parse import quote, urlencode

from flask import Blueprint, Flask, Response, g, jsonify, redirect, render_template, request, session
from flask.typing import ResponseReturnValue

from leaderdyn.errors import InputError
from leaderdyn.hosting import Hosting
from leaderdyn.workspace.accounts import Account, TooManyGuessesError, account_with, end_sessions, session_key, verify
from leaderdyn.workspace.places import home, working_as

_OPEN = ("/healthz", "_dash_assets.static", "door.sign_in", "door.go_to_provider", "door.come_back")


def require_sign_in(server: Flask, hosting: Hosting) -> None:
    prefix = hosting.prefix
    server.config.update(
        SECRET_KEY=session_key(),
        SESSION_COOKIE_NAME="leaderdyn-session",
        SESSION_COOKIE_PATH=prefix,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=(hosting.url or "").startswith("https:"),
        PERMANENT_SESSION_LIFETIME=timedelta(days=14),
    )
    door = Blueprint("door", __name__, template_folder="templates")

    @door.before_app_request
    def identify() -> ResponseReturnValue | None:
        if request.endpoint in _OPEN:
            return None
        if not (account := account_with(session.get("stamp", ""))):
            if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
                wanted = quote(request.path[1:]) + (f"?{urlencode(request.args)}" if request.args else "")
                return redirect(f"{prefix}sign-in?{urlencode({'next': wanted})}")
            return jsonify(error="You are signed out. Reload the page, and sign in again."), 401
        g.account, g.workspace = account, ExitStack()
        g.workspace.enter_context(working_as(account.id))
        home().mkdir(parents=True, exist_ok=True)
        return None

    @door.after_app_request
    def keep_out_of_caches(response: Response) -> Response:
        if "account" in g and not request.path.startswith("/_dash-component-suites/"):
            response.headers["Cache-Control"] = "no-store"
        return response

    @door.teardown_app_request
    def leave(_: BaseException | None) -> None:
        g.pop("workspace", ExitStack()).close()

    def form(error: str = "", status: int = 200) -> ResponseReturnValue:
        provider = hosting.oidc_issuer and f"{prefix}sign-in/there?{urlencode({'next': request.args.get('next', '')})}"
        name = request.form.get("name", "")
        return render_template("sign_in.html", prefix=prefix, name=name, error=error, provider=provider), status

    def admit(account: Account, wanted: str) -> ResponseReturnValue:
        session.clear()
        session["stamp"] = account.stamp
        # With no slash in front and nothing odd in it, it cannot lead to another site.
        return redirect(prefix + quote(wanted.lstrip("/"), safe="/?&=%+"), 303)

    @door.errorhandler(InputError)
    def refuse(error: InputError) -> ResponseReturnValue:
        return form(str(error), 429 if isinstance(error, TooManyGuessesError) else 200)

    @door.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        request.max_content_length = 10_000
        if request.method != "POST":
            return form()
        if account := verify(request.form.get("name", ""), request.form.get("password", ""), request.remote_addr or ""):
            return admit(account, request.args.get("next", ""))
        return form("That name and password do not go together.")

    if hosting.oidc_issuer:
        # A laptop need not load the cryptography.
        from leaderdyn.server.single_sign_on import Provider

        provider = Provider(server, hosting)

        @door.get("/sign-in/there")
        def go_to_provider() -> ResponseReturnValue:
            session["next"] = request.args.get("next", "")[:500]
            return provider.send_there()

        @door.get("/sign-in/back")
        def come_back() -> ResponseReturnValue:
            return admit(provider.who_came_back(), session.get("next", ""))

    @door.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        end_sessions(g.account)
        session.clear()
        return redirect(f"{prefix}sign-in", 303)

    server.register_blueprint(door)
