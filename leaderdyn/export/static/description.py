"""A figure's properties, by their dotted names."""

from dataclasses import dataclass
from typing import Any, Self

from leaderdyn.figures.chart import Chart

Properties = dict[str, Any]
"""Such as `marker.line.width`. One that is not set is absent."""


@dataclass(frozen=True)
class Description:
    """The parts of a figure."""

    layout: Properties
    traces: list[Properties]
    shapes: list[Properties]
    annotations: list[Properties]

    @classmethod
    def of(cls, figure: Chart) -> Self:
        layout = dict(figure.layout)
        shapes, annotations = ([_dotted(one) for one in layout.pop(name, ())] for name in ("shapes", "annotations"))
        return cls(_dotted(layout), [_dotted(trace) for trace in figure.data], shapes, annotations)

    def axis(self, name: str) -> Properties:
        prefix = f"{name}."
        return {key.removeprefix(prefix): value for key, value in self.layout.items() if key.startswith(prefix)}


def _dotted(nested: dict[str, Any], prefix: str = "") -> Properties:
    found: Properties = {}
    for name, value in nested.items():
        if isinstance(value, dict):
            found |= _dotted(value, f"{prefix}{name}.")
        elif value is not None:
            found[prefix + name] = value
    return found
