"""The `leaderdyn` command. The science is imported only once a command runs, so that --help is instant."""

import atexit
import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from leaderdyn.cli.parser import build_parser
from leaderdyn.core.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives status 2 and one message on standard error."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    try:
        arguments = build_parser().parse_args(words)
        with _sparing_the_collector() if argv is None else nullcontext():
            from leaderdyn.cli.commands import COMMANDS

        COMMANDS[arguments.command](arguments)
    except InputError as error:
        print(f"leaderdyn: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


@contextmanager
def _sparing_the_collector() -> Iterator[None]:
    """For imports in a process of our own. Searching the libraries for garbage, then and at exit, takes a second."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)
