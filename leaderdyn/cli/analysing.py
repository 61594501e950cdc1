"""The `analyze` command, for one group or for each of several trials."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from leaderdyn.analysis import run_analysis
from leaderdyn.cli.exporting import source_of, wanted_clip, write_extras
from leaderdyn.cli.parser import given
from leaderdyn.cli.resuming import SavedBlocks
from leaderdyn.cli.terminal import progress_bar, read_group, say, write_table, writing
from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import reporting
from leaderdyn.core.stages import StageCache, caching
from leaderdyn.core.threads import using_threads
from leaderdyn.core.wording import listing
from leaderdyn.export.tables import write_tables
from leaderdyn.following.warping.scores import sweeping_with
from leaderdyn.narrative.evidence import attribute_findings, evidence_findings, order_verdict
from leaderdyn.narrative.findings import findings
from leaderdyn.pipeline.checkpoints import Checkpoints
from leaderdyn.pipeline.evidence import find_evidence
from leaderdyn.result import Analysis
from leaderdyn.settings import Settings
from leaderdyn.study.attributes import attribute_tests
from leaderdyn.study.trial_tables import common_window, trial_cautions, trial_names, trial_tables
from leaderdyn.tracks.attributes import split_by_trial, with_attributes
from leaderdyn.tracks.formats.file_sets import separate_trials
from leaderdyn.tracks.model import Tracks


def analyze_files(arguments: Namespace) -> None:
    Settings.of(**given(arguments, Settings))
    wanted_clip(arguments)
    with using_threads(arguments.threads):
        if arguments.each:
            _analyze_each(arguments)
        else:
            _analyze(arguments, read_group(arguments)[0])


def _analyze_each(arguments: Namespace) -> None:
    """All are read before any is analysed, so that a bad file costs no waiting."""
    paths, skipped = separate_trials(arguments.files)
    own = [path.resolve() for path in (arguments.attributes, arguments.out) if path]
    paths = [path for path in paths if path.resolve() not in own]
    names = trial_names([path.resolve().name for path in paths])
    asked = {
        name: Namespace(**vars(arguments) | {"files": [path], "out": arguments.out / name, "attributes": None})
        for name, path in zip(names, paths, strict=True)
    }
    tracks = {}
    for name in names:
        with _naming(name):
            tracks[name] = read_group(asked[name])[0]
    told = [f"Skipped {listing([path.name for path in skipped])}."] if skipped else []
    if arguments.attributes:
        parts, notes = split_by_trial(arguments.attributes, {name: one.ids for name, one in tracks.items()})
        told += [note.text for note in notes]
        for name, part in parts.items():
            asked[name].attributes = asked[name].out / "given_attributes.csv"
            write_table(part, asked[name].attributes)
    window = arguments.window or common_window(tracks.values())
    if not arguments.window:
        told.append(f"All have a window of {window} steps: the median of those that suit each.")
    results = {}
    for name in names:
        say(f"{name}:")
        asked[name].window = window
        with _naming(name):
            results[name] = _analyze(asked[name], tracks[name])
        say("")
    tables = trial_tables(results)
    for name, table in tables.items():
        write_table(table, arguments.out / f"{name}.csv")
    say(*(f"Note: {text}" for text in told), *(f"Caution: {text}" for text in trial_cautions(results)))
    say(*attribute_findings(tables["attribute_tests"]))
    say(f"The tables over all {len(names)} trials are in {arguments.out}.")


@contextmanager
def _naming(trial: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{trial}: {error}") from None


def _analyze(arguments: Namespace, tracks: Tracks) -> Analysis:
    settings = Settings.of(**given(arguments, Settings))
    if arguments.attributes:
        tracks = with_attributes(tracks, arguments.attributes)
    source, saved = source_of(arguments), SavedBlocks.of(arguments.out, tracks)
    cache, checkpoints = StageCache() if arguments.evidence else None, Checkpoints(tracks, saved)
    with progress_bar() as progress, reporting(progress), caching(cache), sweeping_with(checkpoints.compute):
        result = run_analysis(tracks, settings)
    with writing(arguments.out):
        write_tables(result, arguments.out)
    say("\n".join(findings(result)), "")
    say(*(f"Caution: {warning}" for warning in result.summary["warnings"]))
    say(*(f"Note: {note.text}" for note in tracks.notes if note.kind != "warning"))
    say(result.summary["window_reason"])
    say(*attribute_findings(attribute_tests(result)))
    evidence = None
    if arguments.evidence:
        with progress_bar() as progress, reporting(progress), caching(cache), sweeping_with(checkpoints.compute):
            evidence = find_evidence(result)
        with writing(arguments.out):
            write_tables(result, arguments.out, evidence=evidence)
        say("", *evidence_findings(result, evidence), order_verdict(result))
    saved.clear()
    del cache
    with writing(arguments.out), progress_bar() as progress:
        write_extras(arguments, source, tracks, result, evidence, progress)
    say(f"The tables{' and report.html' * arguments.report} are in {arguments.out}.")
    return result
