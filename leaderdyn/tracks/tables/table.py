"""Named columns of text, whatever they came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from leaderdyn.errors import InputError
from leaderdyn.tracks.model import Note


@dataclass(frozen=True)
class Column:
    """Trimmed text, with an empty string where a cell is empty."""

    source: str
    name: str
    cells: pa.ChunkedArray

    def matches(self, pattern: str) -> NDArray[np.bool_]:
        """Which cells are wholly this regular expression, in any case."""
        return pc.match_substring_regex(self.cells, f"(?i)^(?:{pattern})$").to_numpy()

    def sample(self) -> "Column":
        """The filled ones among a thousand or so cells from all over the column."""
        cells = self.cells.filter(pc.not_equal(self.cells, "")) if len(self.cells) < 10**6 else self.cells
        spread = np.arange(0, len(cells), len(cells) // 1000 + 1)
        chosen = pa.chunked_array([[text for index in spread if (text := cells[index].as_py())]], pa.string())
        return Column(self.source, self.name, chosen)

    def first(self, among: NDArray[np.bool_]) -> str:
        """The first of the marked cells, quoted for a message."""
        return f'"{self.cells[int(among.argmax())].as_py()[:60]}"'

    def fault(self, cause_and_fix: str) -> InputError:
        return InputError(f'{self.source}, column "{self.name}": {cause_and_fix}')


@dataclass(frozen=True)
class Cells:
    """Some columns of a table."""

    columns: dict[int, Column]
    """By their position in the header."""
    rows: NDArray[np.int64]
    """The number of each row in its source, counted from 1."""
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Table:
    """A table whose header is known, and whose columns are loaded only when they are wanted."""

    name: str
    header: Sequence[str]
    load: Callable[[Sequence[int]], Cells]
    separator: str | None = None


def frame_table(frame: pd.DataFrame) -> Table:
    """A DataFrame as a table. A named index counts as columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    source = "The DataFrame"
    header = [f"{name} (s)" if dtype.kind == "m" else str(name) for name, dtype in frame.dtypes.items()]

    def column(index: int) -> Column:
        values = frame.iloc[:, index]
        if values.dtype.kind == "m":
            values = values.dt.total_seconds()
        cells = pa.chunked_array([pa.array(values.astype("str").to_numpy(na_value=""), pa.string())])
        return Column(source, header[index], pc.utf8_trim_whitespace(cells))

    return Table(source, header, lambda wanted: Cells({i: column(i) for i in wanted}, np.arange(len(frame)) + 1))
