import pandas as pd
import pytest

from leaderdyn.core.progress import silent
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.preview import Preview
from leaderdyn.tracks.reading import read, read_with_preview


@pytest.fixture
def write(tmp_path):
    def write(content, name="troop.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read_text(write):
    return lambda text, **options: read(write(text), **options)


@pytest.fixture
def read_times(read_text):
    """Reads one individual that moves by 1 at each of these times."""

    def read_times(times, header="time", **options):
        rows = "".join(f"A;{time};{step};1\n" for step, time in enumerate(times))
        return read_text(f"id;{header};x;y\n{rows}", **options)

    return read_times


@pytest.fixture
def read_rows():
    """Reads rows of id, time, x, y and perhaps more, giving the tracks and what the page would be shown."""

    def read_rows(rows, header="id seconds x_m y_m", **options):
        preview = Preview()
        table = pd.DataFrame(list(rows), columns=header.split())
        return read_with_preview(table, ReadOptions.of(**options), preview, silent), preview

    return read_rows
