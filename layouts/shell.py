"""The frame around every page."""

from dash import dcc, get_asset_url, get_relative_path, html
from dash.development.base_component import Component
from flask import g, has_request_context
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.parts import spoken

from leaderdyn import __version__

_PLACES = {"Start": "/", "Simulate": "/simulate", "Library": "/library", "Compare": "/compare"}


def shell() -> Component:
    home = get_relative_path("/")
    brand = dcc.Link([html.Img(src=get_asset_url("logo.svg"), alt=""), "leaderdyn"], href=home, className="brand")
    links = html.Nav(
        [dcc.Link(title, href=get_relative_path(path)) for title, path in _PLACES.items()], **spoken("Places")
    )
    theme = html.Button(className="theme-switch", title="Light or dark", **spoken("Light or dark"))
    return html.Div(
        [
            dcc.Location(id=Ids.ADDRESS, refresh=False),
            dcc.Location(id=Ids.GO, refresh="callback-nav"),
            dcc.Store(id=Ids.REDRAW),
            html.Header(html.Div([brand, links, theme, _account()], className="column")),
            html.Main(html.Div(className="spinner"), id=Ids.PAGE, className="column"),
            html.Footer(
                f"leaderdyn {__version__} · Method: Amornbunchornvej and Berger-Wolf (2019), "
                "Social Network Analysis and Mining 9",
                className="column",
            ),
        ],
        className="shell",
    )


def _account() -> Component | None:
    if not has_request_context() or "account" not in g:
        return None
    leave = html.Button("Sign out", className="button")
    return html.Form([g.account.name, leave], method="post", action=get_relative_path("/sign-out"), className="account")
