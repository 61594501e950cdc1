"""The report of a result or a study, as a file."""

import os
from pathlib import Path

from leaderdyn.core.durable import put_in_place
from leaderdyn.core.errors import InputError
from leaderdyn.export.report import report, study_report
from leaderdyn.export.source import Source
from leaderdyn.result import Analysis, Evidence
from leaderdyn.study.trial_tables import Study
from leaderdyn.workspace.records import temporary_name

_OURS = b'<meta name="generator" content="leaderdyn">'
_HEAD_BYTES = 1000


def write_report(result: Analysis | Study, path: str | os.PathLike[str], *, evidence: Evidence | None = None) -> None:
    """Write the findings, figures and methods as one HTML file, which opens offline.

    Parameters
    ----------
    result : Analysis, or a study from `make_study`
    path : str or path
        Its name is the report's title. A file that is there already is replaced only if it is such a report.
    evidence : Evidence, optional
        It adds the tests against chance.

    Examples
    --------
    >>> import leaderdyn
    >>> result = leaderdyn.analyze(leaderdyn.simulate_group(individuals=6, events=1).tracks)
    >>> leaderdyn.write_report(result, "herd.html")
    """
    path = Path(path)
    if not isinstance(result, Analysis | Study):
        raise InputError("write_report() takes what analyze() or make_study() gives.")
    if path.exists() and not _is_a_report(path):
        raise InputError(f"{path} is there already, and is not a report of leaderdyn's. Choose another path.")
    if isinstance(result, Study):
        text = study_report(result, path.stem)
    else:
        text = report(result, evidence, Source(path.stem), path.stem)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = temporary_name(path)
    try:
        draft.write_bytes(text.encode(errors="replace"))
        put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _is_a_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _OURS in file.read(_HEAD_BYTES)
