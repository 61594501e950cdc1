"""The `simulate` command. Its files look like any tracks, so a hidden file beside them lists their checksums."""

import hashlib
from argparse import Namespace
from contextlib import ExitStack, suppress
from pathlib import Path

from leaderdyn.cli.parser import given
from leaderdyn.cli.terminal import say, writing
from leaderdyn.core.durable import make_folder, move, sync_tree
from leaderdyn.core.errors import InputError
from leaderdyn.export.csv_text import table_csv
from leaderdyn.export.source import checksum
from leaderdyn.export.tables import tracks_table, truth_table
from leaderdyn.simulate.choices import Simulation
from leaderdyn.simulate.groups import simulate

_LIST = ".leaderdyn-simulated"


def simulate_to_files(arguments: Namespace) -> None:
    simulation = Simulation.of(**given(arguments, Simulation))
    if arguments.truth and arguments.truth.resolve() == arguments.out.resolve():
        raise InputError("The tracks (--out) and the truth (--truth) would be the same file. Give each its own name.")
    group = simulate(simulation)
    files = {arguments.out: table_csv(tracks_table(group.fixes))}
    if arguments.truth:
        files[arguments.truth] = table_csv(truth_table(group.truth, group.tracks.ids))
    _write(files)
    say(f"{simulation.name}: written to {arguments.out}.")


def _write(files: dict[Path, bytes]) -> None:
    """All are whole on the disk before any is replaced."""
    with ExitStack() as tidying:
        drafts = {}
        for path, contents in files.items():
            with writing(path):
                _require_free(path, contents)
        for path, contents in files.items():
            with writing(path):
                if path.exists() and not path.is_file():
                    # A pipe, such as standard output.
                    path.write_bytes(contents)
                    continue
                place = path.resolve()
                drafts[place] = place.with_name(f".{place.name}.leaderdyn-draft")
                make_folder(place.parent)
                tidying.callback(drafts[place].unlink, missing_ok=True)
                drafts[place].write_bytes(contents)
                sync_tree(drafts[place])
                _add_to_list(place, contents)
        for place, draft in drafts.items():
            with writing(place):
                move(draft, place)


def _require_free(path: Path, contents: bytes) -> None:
    if not path.is_file() or not path.stat().st_size:
        return
    known = hashlib.sha256(contents).hexdigest()
    with suppress(FileNotFoundError):
        known += path.resolve().with_name(_LIST).read_text(encoding="ascii", errors="replace")
    if checksum(path) not in known:
        raise InputError(
            f"The simulation would replace {path}, which leaderdyn has no record of writing, or which changed since. "
            "Nothing was replaced. Choose another name, or move that away."
        )


def _add_to_list(place: Path, contents: bytes) -> None:
    """Lines are only ever added, so several runs can write to one folder at once."""
    with place.with_name(_LIST).open("a", encoding="ascii") as file:
        file.write(hashlib.sha256(contents).hexdigest() + "\n")
    sync_tree(place.with_name(_LIST))
