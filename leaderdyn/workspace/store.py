"""Stored analyses, and finding any entry by its address."""

from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from leaderdyn.analysis import run_analysis
from leaderdyn.errors import InputError, NotFoundError
from leaderdyn.figures.catalogue import Exhibit, exhibits
from leaderdyn.following.scorer import Scorer
from leaderdyn.progress import Progress
from leaderdyn.result import Analysis, Evidence
from leaderdyn.selection import selected_individuals, selected_steps
from leaderdyn.settings import METHOD_VERSION, SCREENING_STEPS, Settings
from leaderdyn.tracks.model import Tracks
from leaderdyn.weighing import run_weighing
from leaderdyn.workspace.cache import ArrayCache
from leaderdyn.workspace.contents import load_evidence, load_result, save_result
from leaderdyn.workspace.data_sets import DataSet, forget_tracks
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.records import write_record


# A finished output never changes, so its path is a sound key.
@lru_cache(maxsize=4)
def _result(output: Path, tracks: Tracks, settings: Settings) -> Analysis:
    return load_result(output, selected_individuals(tracks, settings))


# A worker keeps the stages of its latest analysis, so that a changed threshold repeats few of them.
@lru_cache(maxsize=1)
def _scorer(tracks: Tracks, data_id: str) -> Scorer:
    return Scorer(tracks, cache=ArrayCache(data_id))


def forget_loaded() -> None:
    """Let go of all that was read from the workspace, before any of it is deleted."""
    _result.cache_clear()
    _scorer.cache_clear()
    forget_tracks()


def _recipe(data: DataSet, settings: Settings) -> dict[str, Any]:
    return {"data": data.id, "settings": settings.model_dump(mode="json"), "method_version": METHOD_VERSION}


class StoredAnalysis(Entry):
    """Settings for a data set, and their result."""

    kind = "analysis"
    doing = "Finding the leaders"

    @classmethod
    def of(cls, data: DataSet, settings: Settings) -> Self:
        entry = cls._add(data.name, _recipe(data, settings))
        if entry.record.pop("origin", None):
            write_record(entry.folder / "record.json", entry.record)
        return entry

    def varied(self, **changes: Any) -> "StoredAnalysis":
        """The analysis with some settings changed, at the same window. `None` restores a default."""
        origin = self.origin or self
        settings = Settings.of(**dict(self.settings) | {"window": self.result.summary["window_steps"]} | changes)
        if origin.job.output.is_dir() and settings == origin.settings.model_copy(
            update={"window": origin.result.summary["window_steps"]}
        ):
            return origin
        selected_steps(selected_individuals(self.data.tracks, settings), settings)
        return self._add(origin.name, _recipe(self.data, settings), again=False, origin=origin.id)

    def split_at(self, step: int) -> list["StoredAnalysis"]:
        """Its time before a step, and from it on."""
        first, end = self.settings.from_step or 0, self.settings.to_step or self.data.tracks.steps
        if not first < step < end:
            clock = self.data.tracks.clock
            last = clock.label(min(end, len(clock.times)) - 1)
            raise InputError(f"Choose a time after {clock.label(first)}, and no later than {last}.")
        return [self.varied(to_step=step), self.varied(from_step=step)]

    def by_other_method(self) -> Self:
        """Published for screened or the reverse, at the same window, so that nothing else differs."""
        other = {"screened": "published", "published": "screened"}[self.settings.method]
        changes = {"method": other, "window": self.result.summary["window_steps"], **dict.fromkeys(SCREENING_STEPS)}
        return self.of(self.data, Settings.of(**dict(self.settings) | changes))

    @property
    def origin(self) -> Self | None:
        """The analysis of which this is a variation, if that is still stored."""
        try:
            return self.open(self.record.get("origin", ""))
        except NotFoundError:
            return None

    @property
    def settings(self) -> Settings:
        return Settings.of(**self.record["settings"])

    @property
    def scorer(self) -> Scorer:
        return _scorer(self.data.tracks, self.data.id)

    @property
    def data(self) -> DataSet:
        return DataSet.open(self.record["data"])

    @property
    def result(self) -> Analysis:
        return _result(self.output, self.data.tracks, self.settings)

    @property
    def so_far(self) -> tuple[Analysis, Evidence | None]:
        """The result, and the evidence on it if that is ready."""
        result, stored = self.result, StoredEvidence._place({"analysis": self.id})
        return result, stored.evidence if stored.job.output.is_dir() else None

    @property
    def exhibits(self) -> dict[str, Exhibit]:
        return exhibits(*self.so_far)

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
        save_result(run_analysis(self.scorer, self.settings, progress), folder)


class StoredEvidence(Entry):
    """The costly evidence on an analysis."""

    kind = "evidence"
    doing = "Weighing the evidence"
    # It is small, and opening a result asks for it.
    needs_allowance = False

    @property
    def evidence(self) -> Evidence:
        return load_evidence(self.output)

    def _make(self, folder: Path, progress: Progress) -> None:
        analysis = StoredAnalysis.open(self.record["analysis"])
        save_result(run_weighing(analysis.scorer, analysis.result, progress), folder)


def open_analysis(path: str) -> StoredAnalysis:
    return StoredAnalysis.open(path.removeprefix(f"{StoredAnalysis.kind}/"))


def open_entry(path: str) -> DataSet | StoredAnalysis:
    """The data set or analysis with this `path`."""
    kind, _, entry_id = path.partition("/")
    if kind == DataSet.kind:
        return DataSet.open(entry_id)
    if kind == StoredAnalysis.kind:
        return StoredAnalysis.open(entry_id)
    raise NotFoundError("There is no such page.")
