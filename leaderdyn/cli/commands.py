"""What each command does."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import rich.progress
from rich.console import Console

from leaderdyn.cli.parser import given
from leaderdyn.errors import InputError
from leaderdyn.export.tables import table_csv, tracks_table, truth_table, write_tables
from leaderdyn.findings import findings, track_facts
from leaderdyn.progress import Progress, part
from leaderdyn.settings import Settings
from leaderdyn.simulate.choices import Simulation
from leaderdyn.tracks.attributes import with_attributes
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read_with_preview
from leaderdyn.verdicts import chance_verdict, cross_check_verdict, order_verdict, sensitivity_verdict


def _serve(arguments: Namespace) -> None:
    from leaderdyn.server.factory import create_app
    from leaderdyn.server.running import serve

    serve(create_app(), arguments.host, arguments.port, open_browser=not arguments.no_browser)


def _inspect(arguments: Namespace) -> None:
    with _progress_bar() as progress:
        tracks, preview = _read_group(arguments, progress)
    if arguments.json:
        facts = {
            "format": preview.format,
            "individuals": tracks.ids,
            "steps": tracks.steps,
            "step_seconds": tracks.clock.step_seconds,
            "sessions": len(tracks.clock.sessions),
            "dimensions": tracks.positions.shape[2],
            "unit": tracks.unit,
            "longest_step": tracks.longest_step,
            "notes": [str(note) for note in tracks.notes],
        }
        print(json.dumps(facts, indent=2))
        return
    _say(f"{'Format:':14}{preview.format}")
    for label, (value, detail) in track_facts(tracks).items():
        _say(f"{label + ':':14}{value} ({detail})")
    for note in tracks.notes:
        _say(f"- {note}")


def _analyze(arguments: Namespace) -> None:
    from leaderdyn.analysis import run_analysis
    from leaderdyn.cli.exporting import source_of, wanted_clip, write_extras
    from leaderdyn.cli.resuming import SavedBlocks
    from leaderdyn.following.scorer import Scorer
    from leaderdyn.weighing import run_weighing

    settings = Settings.of(**given(arguments, Settings))
    wanted_clip(arguments)
    with _progress_bar() as progress:
        tracks, _ = _read_group(arguments, part(progress, 0, 0.2))
        if arguments.attributes:
            tracks = with_attributes(tracks, arguments.attributes)
        source = source_of(arguments)
        saved = SavedBlocks.of(arguments.out, tracks)
        scorer = Scorer(tracks, arguments.threads, saved)
        result = run_analysis(scorer, settings, part(progress, 0.2, 1))
    with _writing(arguments.out):
        write_tables(result, arguments.out)
    _say("\n".join(findings(result)), "")
    _say(*(f"Caution: {warning}" for warning in result.summary["warnings"]))
    _say(*(f"Note: {note.text}" for note in tracks.notes if note.kind != "warning"))
    _say(result.summary["window_reason"])
    evidence = None
    if arguments.evidence:
        with _progress_bar() as progress:
            evidence = run_weighing(scorer, result, progress)
        with _writing(arguments.out):
            write_tables(result, arguments.out, evidence=evidence)
        _say(
            "",
            chance_verdict(evidence),
            order_verdict(result),
            sensitivity_verdict(evidence),
            cross_check_verdict(evidence),
        )
    saved.clear()
    del scorer
    with _writing(arguments.out), _progress_bar() as progress:
        write_extras(arguments, source, tracks, result, evidence, progress)
    _say(f"The tables{' and report.html' * arguments.report} are in {arguments.out}.")


def _import(arguments: Namespace) -> None:
    from leaderdyn.tracks.formats.bundles import first_bytes
    from leaderdyn.workspace.bundle.unpacking import unpack

    first_bytes(arguments.bundle)
    _say(f'"{unpack(arguments.bundle).name}" is in the library. Run leaderdyn to see it.')


def _user(arguments: Namespace) -> None:
    from leaderdyn.cli.users import manage_users

    _say(*manage_users(arguments))


def _simulate(arguments: Namespace) -> None:
    from leaderdyn.simulate.groups import simulate

    simulation = Simulation.of(**given(arguments, Simulation))
    group = simulate(simulation)
    _write_table(tracks_table(group.fixes), arguments.out)
    if arguments.truth:
        _write_table(truth_table(group.truth, group.tracks.ids), arguments.truth)
    _say(f"{simulation.name}: written to {arguments.out}.")


def _reproduce(arguments: Namespace) -> None:
    from leaderdyn.reproduce.run import reproduce

    with _writing(arguments.out), _progress_bar() as progress:
        reproduce(arguments.out, quick=arguments.quick, workers=arguments.workers, progress=progress)
    _say(f"The tables and figures are in {arguments.out}.")


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "serve": _serve,
    "inspect": _inspect,
    "analyze": _analyze,
    "import": _import,
    "user": _user,
    "simulate": _simulate,
    "reproduce": _reproduce,
}


def _read_group(arguments: Namespace, progress: Progress) -> tuple[Tracks, Preview]:
    preview = Preview()
    tracks = read_with_preview(arguments.files, ReadOptions.of(**given(arguments, ReadOptions)), preview, progress)
    tracks.require_group()
    return tracks, preview


def _write_table(table: pd.DataFrame, path: Path) -> None:
    with _writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(table_csv(table))


def _say(*lines: str) -> None:
    """Print, even where the terminal cannot show a letter of an id."""
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(line.encode(encoding, "backslashreplace").decode(encoding))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror}. Choose another place.") from None


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    columns = (
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
    )
    with rich.progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda share, stage: bar.update(task, completed=share, description=stage)
