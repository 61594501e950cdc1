"""Each quick way of reading gives what the plain way gives."""

import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.tracks import fixes as fixes_module
from leaderdyn.tracks.fixes import Fixes, Source
from leaderdyn.tracks.formats import delimited
from leaderdyn.tracks.gridding.sampling import find_sessions
from leaderdyn.tracks.reading import read
from leaderdyn.tracks.tables import long_table, parsing, table
from leaderdyn.tracks.tables.marks import coded

STEPS = 200
TIMES = {
    "seconds": lambda step: f"{step / 4}",
    "unix": lambda step: f"{1_700_000_000 + step}",
    "iso": lambda step: f"2021-03-15 09:{step // 60:02}:{step % 60:02}",
    "utc": lambda step: f"2021-03-15T09:{step // 60:02}:{step % 60:02}Z",
    "packed": lambda step: f"09{step // 60:02}{step % 60:02}",
    "compact": lambda step: f"2021031509{step // 60:02}{step % 60:02}",
}


def lines(time="seconds", header="id,time,x,y"):
    xy = np.random.default_rng(0).normal(size=(STEPS, 3, 2)).cumsum(axis=0).round(2)
    rows = (
        f"{name},{TIMES[time](step)},{x},{y}"
        for step in range(STEPS)
        for name, (x, y) in zip("ABC", xy[step], strict=True)
    )
    return [header, *rows]


def outcome(path, **options):
    try:
        tracks = read(path, **options)
    except InputError as error:
        return str(error)
    return tracks.positions.tobytes(), tracks.clock.times.tobytes(), tracks.clock.kind, tracks.ids, tracks.notes


@pytest.fixture
def compare(write, monkeypatch):
    """Reads the lines as a long file, with and without parsing on the way. Gives how often the first opened them."""
    monkeypatch.setattr(table, "_LONG_ROWS", 100)
    monkeypatch.setattr(table, "_SAMPLED_ROWS", 37)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 2000)
    monkeypatch.setattr(parsing, "HEAD_ROWS", 120)
    monkeypatch.setattr("leaderdyn.tracks.tables.packed.HEAD_ROWS", 120)
    passes, blocks = [], delimited._blocks
    monkeypatch.setattr(delimited, "_blocks", lambda *arguments: passes.append(1) or blocks(*arguments))

    def compare(rows, **options):
        path = write("\n".join(rows) + "\n")
        quick, opened = outcome(path, **options), len(passes)
        monkeypatch.setattr(long_table, "load_parsed", lambda table, wanted, _: table.load(wanted))
        assert quick == outcome(path, **options)
        return opened

    return compare


@pytest.mark.parametrize("time", ["seconds", "unix", "iso", "utc"])
def test_a_plain_file_with_gaps_is_parsed_in_one_pass(compare, time):
    rows = lines(time)
    for at in range(5, len(rows), 9):
        rows[at] = rows[at].rpartition(",")[0] + ("," if at % 2 else ",NA")
    rows[500] = "B,,1.50,2.50"
    assert compare(rows) == 1


@pytest.mark.parametrize("time", ["packed", "compact"])
def test_numbers_that_turn_out_to_be_clocks_are_read_from_their_text(compare, time):
    compare(lines(time))


@pytest.mark.parametrize("at", [2, 550])
@pytest.mark.parametrize(
    "row",
    [
        "A,{},oops,1",
        "A,{},1e30,1",
        "A,{},-inf,nan",
        "A,{},nan(1),1",
        'A,{},"1,5",1',
        "A,{}, 1.5 ,\u00a02",
        "A,{},1",
        "A,{},1,2,3",
        "A,soon,1,2",
        "A,2021-03-15T09:30:00Z,1,2",
        "id,time,x,y",
        "# a remark",
        ",,,",
        "",
    ],
)
def test_an_odd_row_has_the_same_effect_on_a_parsed_file(compare, row, at):
    rows = lines("iso")
    rows[at] = row.format(TIMES["iso"](at // 3))
    compare(rows)


def test_a_parsed_column_is_refused_in_the_same_words(compare):
    rows = lines()
    compare([*rows[:400], *(row + "m" for row in rows[400:])])


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_bytes_that_are_not_decoded_give_the_same_as_text(write, monkeypatch, ending):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 2000)
    rows = ["A title", *lines()[:300], "A,1", *lines()[300:], ""]
    assert outcome(write("\n".join(rows))) == outcome(write(ending.join(rows)))


@pytest.mark.parametrize("chunks", [["aaaa", "aabb", "", "b"], ["abcabca", "bcabc"], ["abab", "abac", "cdc"], ["a"]])
def test_cells_that_repeat_are_coded_as_any_others(chunks):
    cells = pa.chunked_array([list(chunk) for chunk in chunks], pa.string())
    names, codes = coded(table.Column("", "", cells))
    assert names == tuple(dict.fromkeys("".join(chunks)))
    assert [names[code] for code in codes] == list("".join(chunks))


def some_fixes(individual, time):
    size = len(time)
    xyz = np.asfortranarray(np.random.default_rng(0).random((size, 3)))
    sources = (Source("a", "t"), Source("b", "t"))
    source = np.arange(size, dtype=np.int32) % 2
    return Fixes(tuple("ABCDE"), individual.astype(np.int32), time, xyz, sources, source, np.arange(size), "seconds")


def test_dealing_fixes_out_is_a_stable_sort(monkeypatch):
    monkeypatch.setattr(fixes_module, "CACHED_FIXES", 64)
    random = np.random.default_rng(1)
    fixes = some_fixes(random.choice([0, 1, 3], 1000), random.random(1000))
    dealt, order = fixes.by_individual(), np.argsort(fixes.individual, kind="stable")
    for name in ("individual", "time", "coordinates", "source", "row"):
        np.testing.assert_array_equal(getattr(dealt, name), getattr(fixes, name)[order])


@pytest.mark.parametrize("seed", range(5))
def test_sessions_from_runs_are_those_from_all_times_in_order(monkeypatch, seed):
    monkeypatch.setattr(fixes_module, "CACHED_FIXES", 64)
    time = np.random.default_rng(seed).choice([1.0, 2, 9, 60], (5, 100), p=[0.7, 0.1, 0.1, 0.1]).cumsum(axis=1).ravel()
    sessions = find_sessions(some_fixes(np.repeat(np.arange(5), 100), time), 1, 5)
    moments = np.sort(time)
    breaks = np.diff(moments) > 6.5
    np.testing.assert_array_equal(sessions.starts, moments[np.r_[True, breaks]])
    np.testing.assert_array_equal(sessions.ends, moments[np.r_[breaks, True]])


def test_a_plain_table_is_read_without_the_libraries_of_other_formats(write):
    script = (
        "import sys; from leaderdyn.tracks.reading import read; read(sys.argv[1]);"
        "print(*{'h5py', 'pyproj', 'python_calamine', 'scipy.io', 'scipy.ndimage'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, write("\n".join(lines()))]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""
