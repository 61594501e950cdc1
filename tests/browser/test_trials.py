import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.browser.test_every_view import serious_faults
from tests.groups import as_csv, single_file


def test_files_that_are_trials_give_one_table(dashboard, tmp_path):
    page, files = dashboard.page, [tmp_path / "run1.csv", tmp_path / "run2.csv"]
    for seed, (path, delays) in enumerate(zip(files, ([0, 2, 4], [4, 0, 2]), strict=True)):
        path.write_text(as_csv(single_file(delays, seed=seed + 70), "abc"))
    dashboard.upload(files)
    dashboard.press("Open as separate trials")
    dashboard.press("Analyse all")
    expect(dashboard.card("trials")).to_contain_text("b (")
    dashboard.upload("trial,id,trained\n1,a,yes\n1,b,no\n2,a,no\n2,b,yes\n3,a,no\n")
    expect(dashboard.card("attribute-tests")).to_contain_text("Could be chance")
    expect(page.get_by_text('"3": no such trial')).to_be_visible()
    assert serious_faults(page) == []
    with zipfile.ZipFile(dashboard.download(page.get_by_text("Download tables")).path()) as archive:
        table = pd.read_csv(archive.open("individuals.csv")).query("leading_share > 0.5")
    assert table[["trial", "id", "trained"]].to_numpy().tolist() == [["run1", "a", "yes"], ["run2", "b", "yes"]]


def test_offline_a_real_example_says_so(dashboard):
    dashboard.card("baboons").get_by_role("button").click()
    expect(dashboard.page.get_by_role("alert")).to_contain_text("no connection to the internet")
