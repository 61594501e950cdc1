"""A Python script that repeats an analysis from the original files."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from leaderdyn.export.source import Source, checksum
from leaderdyn.export.templating import template
from leaderdyn.result import Analysis, Evidence, settings_of
from leaderdyn.settings import Settings


def rerun_script(result: Analysis, evidence: Evidence | None, source: Source, places: Sequence[Path] = ()) -> str:
    """`places` are further folders in which it looks for the files. Users' text enters only through `repr`."""
    defaults = Settings.of().model_dump(mode="json")
    used = settings_of(result).model_dump(mode="json")
    settings = {name: value for name, value in used.items() if value is not None}
    return template("rerun.py.jinja").render(
        version=repr(result.summary["version"]),
        places=repr(list(dict.fromkeys(map(str, places)))),
        has_files=bool(source.checksums),
        checksum=inspect.getsource(checksum),
        tracks=_making(source, source.checksums),
        chosen=_keywords({name: value for name, value in settings.items() if value != defaults[name]}),
        usual=_keywords({name: value for name, value in settings.items() if value == defaults[name]}),
        has_evidence=evidence is not None,
    )


def _making(source: Source, checksums: dict[Path, str]) -> str:
    """The expression that gives the source's tracks."""

    def original(path: Path) -> str:
        return f"original({path.name!r}, {checksums[path]!r})"

    if source.simulation is not None:
        tracks = _block("leaderdyn.simulate_group(", _keywords(source.simulation), ").tracks")
    elif source.trials:
        trials = _block("[", [_making(trial, checksums) for trial in source.trials], "]")
        tracks = _block("leaderdyn.pool_tracks(", [trials, f"names={[trial.name for trial in source.trials]!r}"], ")")
    else:
        files = _block("[", [original(path) for path in source.files], "]")
        tracks = _block("leaderdyn.read(", [files, *_keywords(source.options)], ")")
    if source.attributes:
        return _block("leaderdyn.with_attributes(", [tracks, original(source.attributes)], ")")
    return tracks


def _keywords(values: dict[str, Any]) -> list[str]:
    """The names must be those of checked options."""
    return [f"{name}={value!r}" for name, value in values.items() if value is not None]


def _block(opening: str, items: list[str], closing: str) -> str:
    return "\n    ".join([opening, *(item.replace("\n", "\n    ") + "," for item in items)]) + f"\n{closing}"
