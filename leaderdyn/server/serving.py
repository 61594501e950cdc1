"""Serving the dashboard from this computer."""

import errno
import logging
import socket
import webbrowser
from ipaddress import ip_address
from threading import Thread

import waitress
from dash import Dash

from leaderdyn.core.errors import InputError
from leaderdyn.core.hosting import Hosting
from leaderdyn.server.guards import is_loopback
from leaderdyn.workspace.places import home

_USUAL_PORTS = range(8050, 8070)


def serve(app: Dash, host: str = "127.0.0.1", port: int | None = None, *, open_browser: bool = True) -> None:
    """Serve until interrupted. Without a port, take the first free one of the usual ones."""
    hosting, listener = Hosting.read(), _listen(host, port)
    bound, port = listener.getsockname()[:2]
    shown = "127.0.0.1" if ip_address(bound).is_unspecified else f"[{host}]" if ":" in host else host
    url = f"http://{shown}:{port}{hosting.prefix}"
    if not is_loopback(bound) and hosting.is_local:
        listener.close()
        raise InputError(
            f"At {host}, anyone on the network could see all the data. Leave out --host, or turn on sign-in "
            "with LEADERDYN_ACCESS=accounts and make an account with leaderdyn user add NAME."
        )
    print(f"leaderdyn is at {url}\nYour work is kept in {home()}\nPress Ctrl+C to stop.", flush=True)
    if open_browser:
        Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    # A page's first load asks for more files at once than there are threads, which is no cause for a warning.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    waitress.serve(app.server, sockets=[listener], threads=8, clear_untrusted_proxy_headers=False, _quiet=True)


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            listener = socket.create_server((host, candidate), family=family)
        except (OSError, OverflowError) as error:
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                continue
            raise InputError(f"Cannot listen on {host}, port {candidate}: {error}. Check --host and --port.") from None
        return listener
    raise InputError(f"Port {candidate} is in use, perhaps by another leaderdyn. Choose another with --port.")
