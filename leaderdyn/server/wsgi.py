"""The installed dashboard, for `gunicorn leaderdyn.server.wsgi:server`."""

from leaderdyn.server.factory import create_app

server = create_app().server
