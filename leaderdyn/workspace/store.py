"""Stored analyses, and finding any entry by its address."""

from functools import lru_cache
from pathlib import Path
from typing import Self

from leaderdyn.analysis import analyze
from leaderdyn.errors import InputError, NotFoundError
from leaderdyn.progress import Progress
from leaderdyn.result import Analysis, Evidence
from leaderdyn.settings import METHOD_VERSION, Settings
from leaderdyn.weighing import weigh_evidence
from leaderdyn.workspace.contents import load_evidence, load_result, save_result
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.entries import Entry

# A finished output never changes, so its path is a sound key.
_result = lru_cache(maxsize=4)(load_result)


class StoredAnalysis(Entry):
    """Settings for a data set, and their result."""

    kind = "analysis"
    doing = "Finding the leaders"

    @classmethod
    def of(cls, data: DataSet, settings: Settings) -> Self:
        recipe = {
            "data": data.id,
            "settings": settings.model_dump(mode="json"),
            "method_version": METHOD_VERSION,
        }
        return cls._add(data.name, recipe)

    @property
    def data(self) -> DataSet:
        return DataSet.open(self.record["data"])

    @property
    def result(self) -> Analysis:
        return _result(self.output, self.data.tracks)

    @property
    def so_far(self) -> tuple[Analysis, Evidence | None]:
        """The result, and the evidence on it if that is ready."""
        result, stored = self.result, self.evidence()
        return result, stored.evidence if stored.job.output.is_dir() else None

    def evidence(self) -> "StoredEvidence":
        """The second job, which is asked for the first time that anyone looks."""
        return StoredEvidence._add(self.name, {"analysis": self.id}, again=False)

    def _make(self, folder: Path, progress: Progress) -> None:
        data = self.data
        if data.job.status().state != "done":
            progress(0, "Preparing the tracks")
            data.job.request()
            data.run()
            if (status := data.job.status()).state != "done":
                raise InputError(status.message or "The tracks could not be prepared. Try again.")
        save_result(analyze(data.tracks, progress=progress, **self.record["settings"]), folder)


class StoredEvidence(Entry):
    """The costly evidence on an analysis."""

    kind = "evidence"
    doing = "Weighing the evidence"

    @property
    def evidence(self) -> Evidence:
        return load_evidence(self.output)

    def _make(self, folder: Path, progress: Progress) -> None:
        save_result(weigh_evidence(StoredAnalysis.open(self.record["analysis"]).result, progress=progress), folder)


def open_job(path: str) -> Entry:
    """Any entry with this `path`, whether or not it has a page of its own."""
    kind, _, entry_id = path.partition("/")
    for subclass in Entry.__subclasses__():
        if subclass.kind == kind:
            return subclass.open(entry_id)
    raise NotFoundError("There is no such page.")


def open_entry(path: str) -> DataSet | StoredAnalysis:
    """The data set or analysis with this `path`."""
    kind, _, entry_id = path.partition("/")
    if kind == DataSet.kind:
        return DataSet.open(entry_id)
    if kind == StoredAnalysis.kind:
        return StoredAnalysis.open(entry_id)
    raise NotFoundError("There is no such page.")
