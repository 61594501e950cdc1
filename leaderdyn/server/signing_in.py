"""Signing in and out, and changing one's password."""

from datetime import timedelta
from urllib.parse import quote, urlencode

from flask import Blueprint, Flask, g, redirect, render_template, request, session
from flask.typing import ResponseReturnValue

from leaderdyn.core.errors import InputError
from leaderdyn.core.hosting import Hosting
from leaderdyn.workspace.accounts import (
    Account,
    TooManyGuessesError,
    change_password,
    end_sessions,
    session_key,
    verify,
)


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
    routes = Blueprint("sign_in", __name__, template_folder="templates")

    def form(error: str = "", status: int = 200) -> ResponseReturnValue:
        provider = hosting.oidc_issuer and f"{prefix}sign-in/there?{urlencode({'next': request.args.get('next', '')})}"
        name = request.form.get("name", "")
        return render_template("sign_in.html", prefix=prefix, name=name, error=error, provider=provider), status

    def admit(account: Account, wanted: str) -> ResponseReturnValue:
        session.clear()
        session["stamp"] = account.stamp
        # With no slash in front and nothing odd in it, it cannot lead to another site.
        return redirect(prefix + quote(wanted.lstrip("/"), safe="/?&=%+"), 303)

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> ResponseReturnValue:
        return form(str(error), 429 if isinstance(error, TooManyGuessesError) else 200)

    @routes.route("/sign-in", methods=["GET", "POST"])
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

        @routes.get("/sign-in/there")
        def go_to_provider() -> ResponseReturnValue:
            session["next"] = request.args.get("next", "")[:500]
            return provider.send_there()

        @routes.get("/sign-in/back")
        def come_back() -> ResponseReturnValue:
            return admit(provider.who_came_back(), session.get("next", ""))

    @routes.route("/password", methods=["GET", "POST"])
    def new_password() -> ResponseReturnValue:
        request.max_content_length = 10_000
        if request.method != "POST":
            return render_template("password.html", prefix=prefix)
        old, new, again = (request.form.get(name, "") for name in ("old", "new", "again"))
        try:
            if new != again:
                raise InputError("The two new passwords differ. Type them again.")
            return admit(change_password(g.account, old, new, request.remote_addr or ""), "")
        except InputError as error:
            return render_template("password.html", prefix=prefix, error=str(error))

    @routes.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        end_sessions(g.account)
        session.clear()
        return redirect(f"{prefix}sign-in", 303)

    server.register_blueprint(routes)
