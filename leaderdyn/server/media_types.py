"""The types of the files that the page is made of."""

import mimetypes

_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def set_media_types() -> None:
    """Python takes types from Windows' registry, which may call a script plain text. Browsers then refuse to run it."""
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)
