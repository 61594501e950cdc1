import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks.reading import read


def test_simultaneous_tracks_are_individuals(tmp_path, group):
    tracks = read(group.write_gpx(tmp_path / "upload"))
    assert (tracks.ids, tracks.steps, tracks.clock.label(0)) == (group.ids, 40, "2021-03-14 09:00:00 UTC")
    # At the equator, 0.00001 degrees are 1.11 m.
    moved = tracks.positions[:, -1] - tracks.positions[:, 0]
    assert moved == pytest.approx(1.11 * (group.xy[:, -1] - group.xy[:, 0]), rel=0.01)


def test_tracks_that_follow_one_another_are_one_receivers(tmp_path, group):
    paths = [group.write_gpx(tmp_path / f"{name}.gpx", ["LOG 1", "LOG 2"], later=5) for name in ("Ann", "Bo")]
    tracks = read(paths)
    assert (tracks.ids, tracks.clock.session_starts) == (("Ann", "Bo"), (0, 40))


def test_a_declared_code_page_is_used(tmp_path, group):
    text = group.write_gpx(tmp_path / "a.gpx", ["Łoś", "Żubr"]).read_text(encoding="utf-8")
    (tmp_path / "a.gpx").write_text(text.replace("UTF-8", "ISO-8859-2"), encoding="iso-8859-2")
    assert read(tmp_path / "a.gpx").ids == ("Łoś", "Żubr")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no points with times"),
        ('<?xml version="1.0"?><svg/>', "not GPX"),
        ("<gpx>\n<trk>", "line 2: the XML is damaged"),
    ],
)
def test_xml_without_tracks_is_refused(read_text, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)
