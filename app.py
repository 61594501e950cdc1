"""The dashboard, for `python app.py` and `gunicorn app:server`."""

from pathlib import Path

import leaderdyn

# In a checkout that was never installed, this finds leaderdyn.layouts, .callbacks and .assets.
leaderdyn.__path__.append(str(Path(__file__).parent))

from leaderdyn.server.factory import create_app
from leaderdyn.server.serving import serve

app = create_app()
server = app.server

if __name__ == "__main__":
    serve(app)
