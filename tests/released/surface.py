"""All that a program can rely on, a line for each thing. Run: python -m tests.released.surface"""

import inspect
from argparse import _SubParsersAction

import leaderdyn
from leaderdyn.cli.parser import build_parser
from leaderdyn.core.hosting import Hosting, variable
from leaderdyn.core.options import choices
from leaderdyn.result.tables import EVIDENCE_TABLES, TABLES
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.tracks.choices import ReadOptions


def surface():
    for name in leaderdyn.__all__:
        yield f"name {name}"
        if inspect.isfunction(function := getattr(leaderdyn, name)):
            yield from _parameters(name, inspect.unwrap(function))
    yield from _parameters("Tracks.from_array", leaderdyn.Tracks.from_array)
    for call, options in (("read", ReadOptions), ("analyze", Settings), ("simulate_group", Simulation)):
        for name, field in options.model_fields.items():
            yield f"keyword {call} {name}={field.default}"
            yield from (f"choice {call} {name} {choice}" for choice in choices(field) if isinstance(choice, str))
    yield from (f"table {name}" for name in (*TABLES, *EVIDENCE_TABLES))
    [commands] = [action.choices for action in build_parser()._actions if isinstance(action, _SubParsersAction)]
    for command, parser in commands.items():
        for action in parser._actions:
            yield from (f"flag {command} {flag}" for flag in action.option_strings or action.choices or [action.dest])
    yield from (f"variable {variable(name)}" for name in Hosting.model_fields)


def _parameters(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = at if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else "keyword"
        need = "required" if parameter.default is parameter.empty else "optional"
        if parameter.kind != parameter.VAR_KEYWORD:
            yield f"parameter {name} {parameter.name} {place} {need}"


if __name__ == "__main__":
    print(*surface(), sep="\n")
