"""Tracks written in a random dialect are read back equal."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from leaderdyn.tracks.reading import read

START = datetime(2021, 6, 13, 11, 58, tzinfo=UTC)
IDS = ["007", "NA", "Björk", "Smith, J", "a;b", 'the "old" one', "1.50", "Zoé 2"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
HEADERS = {
    "id": ["id", "Animal ID", "individual_id", "Name", "individual-local-identifier"],
    "x": ["x", "X (m)", "pos_x", "Easting"],
    "y": ["y", "Y (m)", "pos_y", "Northing"],
}
TIMES = [
    lambda time: {"timestamp": f"{time:%Y-%m-%d %H:%M:%S}.000"},
    lambda time: {"time": f"{time:%Y-%m-%dT%H:%M:%SZ}"},
    lambda time: {"time": time.astimezone(timezone(timedelta(hours=-5.5))).isoformat()},
    lambda time: {"Date Time": f"{time:%d.%m.%Y %H:%M:%S}"},
    lambda time: {"datetime": f"{time.month}/{time.day}/{time:%y %I:%M:%S %p}"},
    lambda time: {"GPS time": f"{time:%d-%b-%Y %H:%M:%S}"},
    lambda time: {"timestamp": f"{time:%Y%m%d%H%M%S}"},
    lambda time: {"Date": f"{time:%d/%m/%Y}", "Time": f"{time:%H:%M:%S}"},
    lambda time: {"date": f"{time:%Y/%m/%d}", "time": f"{time:%I:%M:%S %p}"},
    lambda time: {"time": int(time.timestamp())},
    lambda time: {"epoch": int(time.timestamp()) * 1000},
    lambda time: {"datetime": time.timestamp() / 86_400 + 25_569},
]


def written(rows, choose):
    separator = choose.choice(",;\t|")
    mark = choose.choice(".,")
    case, pad = choose.choice([str, str.upper, str.lower]), choose.choice(["", "", " "])
    columns = choose.sample(list(rows[0]), len(rows[0]))
    cells = [
        [
            pad + (repr(row[name]).replace(".", mark) if isinstance(row[name], float) else str(row[name]))
            for name in columns
        ]
        for row in rows
    ]
    cells += choose.sample(cells, choose.choice([0, 3]))
    choose.choice([list.reverse, list.sort, choose.shuffle, len])(cells)
    cells.insert(choose.randrange(len(cells)), choose.choice([[], [""] * len(columns), ["# checked"], None]))
    header = [case(name) for name in columns]
    title = choose.choice([[], [["Tracks of June"], []], [["# exported today"]]])
    text = io.StringIO()
    quoting, end = choose.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), choose.choice(["\n", "\r\n", "\r"])
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=end)
    writer.writerows([*title, header, *(header if row is None else row for row in cells)])
    return text.getvalue().encode(choose.choice(ENCODINGS))


@pytest.mark.parametrize("seed", range(100))
def test_tracks_come_back_equal(write, seed):
    choose = random.Random(seed)
    ids, interval, style = choose.sample(IDS, 3), choose.choice([1, 30, 7200]), choose.choice(TIMES)
    xy = (np.cumsum(np.random.default_rng(seed).normal(0, 5, (3, 12, 2)), axis=1) + 1500).round(
        choose.choice([1, 3, 6])
    )
    names = {role: choose.choice(wordings) for role, wordings in HEADERS.items()}
    rows = [
        {names["id"]: name, names["x"]: x, names["y"]: y, "remark": choose.choice(["", "ok", "wet,\r\ncold"])}
        | style(START + timedelta(seconds=step * interval))
        for name, track in zip(ids, xy.tolist(), strict=True)
        for step, (x, y) in enumerate(track)
    ]
    tracks = read(write(written(rows, choose)))
    assert sorted(tracks.ids) == sorted(ids)
    np.testing.assert_array_equal(tracks.positions[[tracks.ids.index(name) for name in ids]], xy)
    np.testing.assert_array_equal(tracks.clock.times, START.timestamp() + interval * np.arange(12))
