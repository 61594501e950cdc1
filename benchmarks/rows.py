"""A measurement beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    value: float
    least: float | None = None
    most: float | None = None

    def __str__(self) -> str:
        target = ""
        if self.least is not None:
            target = f"at least {self.least:g}: {'met' if self.value >= self.least else 'MISSED'}"
        if self.most is not None:
            target = f"at most {self.most:g}: {'met' if self.value <= self.most else 'MISSED'}"
        return f"{self.work:<72}{self.value:>8.3g}   {target}"
