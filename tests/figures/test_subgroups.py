import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn import Tracks, analyze
from leaderdyn.export.static.figure import print_figure
from leaderdyn.figures.catalogue import figures_of
from leaderdyn.figures.frames import block
from leaderdyn.figures.style import colour
from leaderdyn.figures.subgroups import _rows, subgroup_bands
from leaderdyn.narrative.findings import findings
from tests.charts import checked
from tests.groups import single_file


@pytest.fixture(scope="module")
def parting():
    """Half-way, the last two leave the first three."""
    xy = single_file([0, 2, 4, 6, 8], 1200)
    xy[3:, 600:] += 500
    return analyze(Tracks.from_array(xy, ["<b>a</b>", "%{z}", "c", "d", "e"]), together=5)


def test_a_band_divides_when_the_group_does_and_the_player_has_its_colours(parting):
    bands = checked(subgroup_bands(parting)).data[0]
    assert sorted(zip(bands.base, bands.x, np.round(bands.width / bands.width.min() * 2), strict=True)) == [
        (0, 600, 5),
        (600, 600, 2),
        (600, 600, 3),
    ]
    tones = np.frombuffer(block(parting.tracks, parting, 0, by="subgroup")[1200 * 5 * 8 :], "<i2")[::2].reshape(-1, 5)
    assert [colour(tone) for tone in tones[700, [0, 3]]] == list(bands.marker.color[1:])
    assert len(set(tones[100])) == 1


def test_ids_stay_text_in_every_figure(parting):
    for figure in figures_of(parting, None).values():
        text = str(checked(figure.draw()).to_plotly_json())
        assert "a</b>" not in text
        assert "%{z}" not in text


@given(st.lists(st.integers(-1, 4), min_size=2, max_size=12))
def test_bands_never_overlap_or_leave_the_figure(numbers):
    numbers = np.array(numbers)
    rows = _rows(numbers, np.arange(len(numbers)))[numbers >= 0]
    order, seen = np.argsort(rows), numbers[numbers >= 0]
    assert (np.diff(rows[order]) >= np.where(np.diff(seen[order]), 1, 0.6) - 1e-9).all()
    assert len(set(seen)) == (np.diff(seen[order], prepend=-1) != 0).sum()
    assert ((rows >= 0) & (rows <= len(numbers) - 1 + 1e-9)).all()


@pytest.mark.parametrize(
    "xy",
    [
        np.zeros((3, 60, 2)),
        single_file([0, 2], 60)[:, :, :1],
        single_file([0, 2, 4], 60) + 1e6 * np.eye(3)[:, None, :2],
    ],
    ids=["on one spot", "one dimension", "always apart"],
)
def test_plain_cases_are_told_and_printed(xy):
    result = analyze(Tracks.from_array(xy), together=3)
    assert any(sentence.startswith("Most often") for sentence in findings(result))
    assert all(print_figure(figure.draw(), "svg") for figure in figures_of(result, None).values())
