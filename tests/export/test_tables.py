import io

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from leaderdyn.export.csv_text import table_csv


def test_no_text_becomes_a_formula_and_numbers_stay_numbers():
    table = pd.DataFrame({"id": ["=1+1", "@x", "+a", "-a", "-1", "a=b", "Björk"], "value": -0.5})
    cells = table_csv(table).decode().split()[1:]
    assert cells == [f"{text},-0.5" for text in ("'=1+1", "'@x", "'+a", "'-a", "-1", "a=b", "Björk")]


def test_dates_are_iso_and_keep_their_zone():
    table = pd.DataFrame(
        {"utc": pd.to_datetime(["2012-08-05 03:00Z"]), "local": pd.to_datetime(["2012-08-05 03:00:00.2"])}
    )
    assert table_csv(table).decode().split()[1] == "2012-08-05T03:00:00Z,2012-08-05T03:00:00.200000"


@given(st.lists(st.tuples(st.text('ab, "\n\rö'), st.floats(), st.integers(-9, 2**40), st.booleans()), min_size=1))
def test_pandas_reads_back_every_value(rows):
    table = pd.DataFrame(rows, columns=["a,b", "x", "n", "flag"])
    table["a,b"] = "t" + table["a,b"]
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(table_csv(table))), table, check_exact=True)


def test_a_table_in_many_blocks_is_the_table_in_one(monkeypatch):
    times = pd.to_datetime(["2012-08-05 03:00:00.0"] * 4 + ["2012-08-05 03:00:00.5"])
    table = pd.DataFrame({"time": times, "id": ["a", None, "=b", "a", "c,d"], "x": [1, 2, None, 0.5, 3]})
    whole = table_csv(table)
    monkeypatch.setattr("leaderdyn.export.csv_text._BATCH_ROWS", 2)
    assert table_csv(table) == whole
