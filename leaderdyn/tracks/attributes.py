"""What is known of each individual, such as its sex or age, from a small table."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import silent
from leaderdyn.core.wording import count, listing
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.formats.decoding import examine
from leaderdyn.tracks.formats.delimited import delimited_table
from leaderdyn.tracks.formats.detection import is_workbook
from leaderdyn.tracks.formats.layouts import holds_tracks
from leaderdyn.tracks.formats.workbook import sheet_tables
from leaderdyn.tracks.model import Note, Tracks
from leaderdyn.tracks.tables.names import names_an_id, surely_names_sessions
from leaderdyn.tracks.tables.table import Cells, Table, frame_table, text_table

MAX_BYTES = 5_000_000


def with_attributes(tracks: Tracks, table: str | os.PathLike[str] | pd.DataFrame) -> Tracks:
    """The tracks with the attributes in a table that has a row for each individual and a column of their ids.

    Parameters
    ----------
    tracks : Tracks
    table : path or DataFrame
        Its other columns, such as sex or age, are the attributes.

    Examples
    --------
    >>> import leaderdyn
    >>> import pandas
    >>> tracks = leaderdyn.Tracks.from_array([[[0, 0], [1, 0]], [[1, 0], [2, 0]]], ids="ab")
    >>> leaderdyn.with_attributes(tracks, pandas.DataFrame({"id": ["b", "a"], "sex": ["M", "F"]})).labels
    {'a': 'a (F)', 'b': 'b (M)'}
    """
    attributes, notes = read_attributes(table, tracks.ids, tracks.original_ids)
    return replace(tracks, attributes=attributes, notes=(*tracks.notes, *notes))


def read_attributes(
    source: str | os.PathLike[str] | pd.DataFrame, ids: Sequence[str], original_ids: Mapping[str, str] | None = None
) -> tuple[dict[str, tuple[str, ...]], list[Note]]:
    """Each attribute's values in the order of `ids`, empty where unknown, and what did not match.

    Where individuals were renamed, the table may have their new names or their `original_ids`.
    """
    table = small_table(source, _has_id)
    if original_ids:
        originals = [original_ids.get(one, one) for one in ids]
        ids = max(originals, ids, key=lambda naming: _most_matched(table, naming))
    return _attributes(table, ids)


def _most_matched(table: Table, ids: Sequence[str]) -> int:
    """How many of the ids the best column holds. One that is headed as ids comes before any other."""
    columns = list(_named_cells(table).columns.values())
    likely = [column for column in columns if names_an_id(column.name)] or columns
    return max((len(set(_match(column.cells.to_pylist(), ids)) - {None}) for column in likely), default=0)


def _attributes(table: Table, ids: Sequence[str]) -> tuple[dict[str, tuple[str, ...]], list[Note]]:
    cells = _named_cells(table)
    # Tables that leaderdyn wrote have an apostrophe before whatever a spreadsheet would run.
    columns = {
        column.name: [re.sub(r"^'(?=[=+@-])", "", cell) for cell in column.cells.to_pylist()]
        for column in cells.columns.values()
    }
    if len(columns) < max(2, len(cells.columns)):
        raise InputError(f"{table.name} needs a column of ids and at least one more, each with a name of its own.")
    matches = {name: _match(values, ids) for name, values in columns.items()}
    key = max(matches, key=lambda name: (names_an_id(name) and any(matches[name]), len(set(matches[name]) - {None})))
    owners, written = matches[key], columns.pop(key)
    if not any(owners):
        raise InputError(f"No column of {table.name} holds the individuals' ids, such as {listing(ids, most=4)}.")

    rows: dict[str, tuple[str, ...]] = {}
    for owner, row in zip(owners, zip(*columns.values(), strict=True), strict=True):
        if owner and rows.setdefault(owner, row) != row:
            raise InputError(f'{table.name}, column "{key}": "{owner}" has two different rows. Keep one of them.')
    # The table of attributes that is exported has its own column of that name.
    names = ["id in the table" if name == "id" else name for name in columns]
    attributes = {name: tuple(rows[one][at] if one in rows else "" for one in ids) for at, name in enumerate(names)}

    notes = [*cells.notes, Note("guessed", f'{table.name}: took "{key}" as the id of each row of attributes.')]
    if padded := [
        f'"{text}" as "{owner}"' for text, owner in zip(written, owners, strict=True) if owner not in (text, None)
    ]:
        notes.append(Note("guessed", f"{table.name}: ignored spare zeros, and took {listing(padded, most=3)}."))
    if strangers := [f'"{text}"' for text, owner in zip(written, owners, strict=True) if not owner]:
        text = f"{table.name}: left out {count(len(strangers), 'row')} with no track: {listing(strangers)}."
        notes.append(Note("dropped", text))
    if unknown := [one for one in ids if one not in rows]:
        notes.append(Note("dropped", f"{table.name} has no attributes for {listing(unknown)}."))
    return attributes, notes


def split_by_trial(path: Path, trials: Mapping[str, Sequence[str]]) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """Each trial's own table of attributes, given the trials' names and ids, and what the user should be told.

    Without a column of trials, all rows hold for all. A table with nothing but ids says who is on it and who is not.
    One with no ids is about whole trials.
    """
    table = small_table(path, _has_id_or_trial)
    cells = _named_cells(table)
    rows = pd.DataFrame({column.name: column.cells.to_pylist() for column in cells.columns.values()}, dtype="str")
    key = next((name for name in rows if _names_trials(name)), None)
    has_ids = _has_id([name for name in rows if name != key])
    if len(rows.columns) < len(cells.columns) or not (has_ids or (key and len(rows.columns) > 1)):
        raise InputError(
            f'{table.name} needs a column named "id" or "trial", and a name of its own for every other column.'
        )
    notes, parts = list(cells.notes), dict.fromkeys(trials, rows)
    if key:
        owners = rows[key].map({text: _trial_named(text, list(trials)) for text in rows[key].unique()})
        parts = {trial: rows[owners == trial].drop(columns=key) for trial in trials if (owners == trial).any()}
        if not parts:
            raise InputError(f'{table.name}, column "{key}": it names none of the trials, {listing(list(trials))}.')
        if strangers := [f'"{text}"' for text in rows[key][owners.isna()].unique()]:
            notes.append(Note("dropped", f"{table.name}: left out the rows of {listing(strangers)}: no such trial."))
    if not has_ids:
        parts = {trial: pd.DataFrame({"id": trials[trial]}).merge(part, how="cross") for trial, part in parts.items()}
    elif len(rows.columns) == 1 + bool(key):
        notes.append(Note("guessed", f'{table.name} is only a list. Those on it are marked "yes", and the rest "no".'))
        parts = {trial: _marked(part.iloc[:, 0], trials[trial], path.stem) for trial, part in parts.items()}
    for trial, part in parts.items():
        told = _attributes(frame_table(part, f"{table.name}, for {trial}"), trials[trial])[1]
        notes += [note for note in told if note.kind == "dropped"]
    return parts, notes


def header_of(path: Path) -> list[str]:
    """Of a table for `split_by_trial`."""
    return list(small_table(path, _has_id_or_trial).header)


def _has_id_or_trial(header: Sequence[str]) -> bool:
    return _has_id(header) or any(map(_names_trials, header))


def _names_trials(column: str) -> bool:
    return surely_names_sessions(column) or column.casefold() == "file"


def _trial_named(text: str, trials: Sequence[str]) -> str | None:
    """By its name, its file's name, or the number that its name ends in."""
    for fits in (
        lambda trial: trial == text,
        lambda trial: trial.casefold() in (text.casefold(), text.rpartition(".")[0].casefold()),
        lambda trial: text.isdigit() and re.search(rf"(?<!\d)0*{text.lstrip('0') or 0}$", trial),
    ):
        if len(found := [trial for trial in trials if fits(trial)]) == 1:
            return found[0]
    return None


def _marked(listed: pd.Series, ids: Sequence[str], name: str) -> pd.DataFrame:
    """Ids with no track keep their rows, so that they are reported as any others are."""
    marks = dict.fromkeys(ids, "no")
    marks |= {owner or text: "yes" for text, owner in zip(listed, _match(list(listed), ids), strict=True)}
    return pd.DataFrame({"id": list(marks), f"in {name}": list(marks.values())})


def small_table(source: str | os.PathLike[str] | pd.DataFrame, is_header: Callable[[Sequence[str]], bool]) -> Table:
    """A table beside the tracks, as text or in a workbook."""
    if isinstance(source, pd.DataFrame):
        return frame_table(source)
    path = Path(source)
    if is_workbook(path):
        _require_small(path, path.stat().st_size)
        sheets = list(sheet_tables(path, is_header).values())
        return max(sheets, key=lambda sheet: (is_header(sheet.header), not holds_tracks(sheet, ReadOptions.of())))
    file = examine(path, None, silent)
    _require_small(path, file.unpacked_bytes)
    with file.open() as stream:
        lines = {number: line.strip('\ufeff \t\r\n"') for number, line in enumerate(stream, 1) if line.strip()}
    title, *cells = lines.values() or [""]
    if not re.search(r"[,;\t|]", "".join(lines.values())) and " " not in title and is_header([title]):
        return text_table(path.name, {title: cells}, list(lines)[1:], file.notes)
    return delimited_table(file, is_header, silent)


def _named_cells(table: Table) -> Cells:
    return table.load([index for index, name in enumerate(table.header) if name])


def _has_id(header: Sequence[str]) -> bool:
    return any(map(names_an_id, header))


def _require_small(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path.name} is over {MAX_BYTES // 10**6} MB. Attributes take one row an individual.")


def _match(values: Sequence[str], ids: Sequence[str]) -> list[str | None]:
    """The id that each value names. Programs write 07 as 7 or 7.0, so such zeros are ignored where that is safe."""
    bare = {one.lstrip("0"): one for one in ids if one.isdigit()}
    if len(bare) < sum(one.isdigit() for one in ids):
        bare = {}
    known = set(ids)
    wholes = (re.fullmatch(r"(\d+)([.,]0+)?", value) for value in values)
    return [
        value if value in known else bare.get(whole[1].lstrip("0")) if whole else None
        for value, whole in zip(values, wholes, strict=True)
    ]
