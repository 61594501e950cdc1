"""Stored videos."""

from pathlib import Path
from typing import Self

from leaderdyn.export.video_options import Clip
from leaderdyn.export.video_plan import plan_video
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.recipes import recorded
from leaderdyn.workspace.store import StoredAnalysis


class StoredVideo(Entry):
    """A film of a stretch of an analysis."""

    kind = "video"
    doing = "Making the video"

    @classmethod
    def of(cls, analysis: StoredAnalysis, clip: Clip) -> Self:
        """Asking again makes it the analysis's latest."""
        plan_video(analysis.result, clip)
        entry = cls._add(analysis.name, {"analysis": analysis.id, "clip": recorded(clip)})
        entry.update_record()
        return entry

    @classmethod
    def all_of(cls, analysis: StoredAnalysis) -> list[Self]:
        """The latest to be asked for comes first."""
        own = [video for video in cls.all() if video.record["analysis"] == analysis.id]
        return sorted(own, key=lambda video: -(video.folder / "record.json").stat().st_mtime_ns)

    @property
    def analysis(self) -> StoredAnalysis:
        return StoredAnalysis.open(self.record["analysis"])

    @property
    def clip(self) -> Clip:
        return Clip.of(**self.record["clip"])

    @property
    def file(self) -> Path:
        with self.reading() as (output, _):
            return (output / "video.mp4").resolve(strict=True)

    def require_whole(self) -> None:
        _ = self.file
