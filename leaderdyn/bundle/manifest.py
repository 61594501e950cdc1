"""A bundle's table of contents."""

from typing import Any, Self

from pydantic import BaseModel, Field, model_validator

BUNDLE_FORMAT = 1
MANIFEST, STUDY_MANIFEST = "leaderdyn.json", "leaderdyn-study.json"


class Part(BaseModel):
    """One data set: files with their reading options, a simulation, or a pool of earlier parts."""

    name: str
    files: list[str] = []
    options: dict[str, Any] = {}
    simulation: dict[str, Any] | None = None
    trials: list[int] = []
    attributes: str | None = None

    @model_validator(mode="after")
    def _require_one_origin(self) -> Self:
        if bool(self.files) + (self.simulation is not None) + bool(self.trials) != 1:
            raise ValueError("a data set has no single origin")
        return self


class Manifest(BaseModel):
    format_version: int
    name: str
    method_version: int
    parts: list[Part] = Field(min_length=1, max_length=1000)
    """The last is the one that was analysed."""

    @model_validator(mode="after")
    def _require_a_tree(self) -> Self:
        pooled = [trial for part in self.parts for trial in part.trials]
        if sorted(pooled) != list(range(len(self.parts) - 1)) or any(
            trial >= at for at, part in enumerate(self.parts) for trial in part.trials
        ):
            raise ValueError("its pooled data sets do not add up")
        return self


def file_place(part: int, file: int, name: str) -> str:
    return f"files/{part}/{file}/{name}"


def attributes_place(part: int, name: str) -> str:
    return f"files/{part}/attributes/{name}"
