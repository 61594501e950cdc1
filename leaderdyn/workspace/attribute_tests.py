"""The tests of attributes. Attributes can be replaced and a result cannot, so the tests lie beside the result."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from leaderdyn.core.stages import digest
from leaderdyn.result import Analysis
from leaderdyn.study.attributes import attribute_tests_over_trials
from leaderdyn.workspace.records import read_record, write_record
from leaderdyn.workspace.store import StoredAnalysis


def stored_tests(trials: Sequence[StoredAnalysis]) -> pd.DataFrame | None:
    """For one analysis or several. None if they have attributes that are not yet tested."""
    if not any(trial.data.tracks.attributes for trial in trials):
        return pd.DataFrame()
    return pd.DataFrame(read_record(path)) if (path := _path(trials)).exists() else None


def store_tests(trials: Sequence[StoredAnalysis], results: Sequence[Analysis] = ()) -> None:
    """`results` stand in for those that are not yet stored."""
    if stored_tests(trials) is None:
        named = {str(at): result for at, result in enumerate(results or [trial.result for trial in trials])}
        tests = attribute_tests_over_trials(named)
        write_record(_path(trials), {str(name): column.tolist() for name, column in tests.items()})


def _path(trials: Sequence[StoredAnalysis]) -> Path:
    key = digest([(trial.id, list(trial.data.tracks.attributes.items())) for trial in trials])
    return trials[0].folder / f"attribute-tests-{key[:20]}.json"
