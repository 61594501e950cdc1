"""The error that users are meant to read."""


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the place, the cause and the fix."""


class NotFoundError(InputError):
    """Nothing is stored under that id."""
