"""The manual's examples run, its links lead somewhere, and it leaves no setting out."""

import re
import runpy
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
import rdata

from docs import tables
from leaderdyn import analyze, simulate_group
from leaderdyn.cli import main
from leaderdyn.core.hosting import Hosting, variable
from leaderdyn.export.tables import all_tables
from leaderdyn.result.tables import declared_tables
from leaderdyn.settings import Settings
from tests.groups import as_csv, single_file

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"))}


@pytest.mark.parametrize(("page", "examples"), [("README.md", 2), ("docs/tutorial.md", 6), ("docs/mflica.md", 1)])
def test_the_examples_run(page, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xy = single_file([0, 2, 4])
    Path("troop.csv").write_text(as_csv(xy, "abc"))
    rdata.write_rds("TS.rds", xy)
    ran = 0
    for language, block in re.findall(r"```(sh|python)\n(.*?)```", PAGES[ROOT / page], re.DOTALL):
        if language == "python":
            Path("example.py").write_text(block)
            runpy.run_path("example.py")
            ran += 1
        for line in re.findall(r"^leaderdyn (.+)", block, re.MULTILINE):
            assert main(shlex.split(line)) == 0, line
            ran += 1
    assert ran == examples


def test_every_link_leads_to_a_file_and_a_heading():
    def anchors(path):
        titles = re.findall(r"^#+ (.+)", PAGES[path], re.MULTILINE)
        return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]

    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_the_page_of_tables_is_that_of_their_declarations_and_those_are_true(relay):
    assert tables.page() == PAGES[tables.PAGE]
    result, evidence, _ = relay
    made = all_tables(replace(result, tracks=replace(result.tracks, attributes={"sex": tuple("ffmmm")})), evidence)
    herds = simulate_group(model="herds", individuals=6, events=1).tracks
    herds = replace(herds, clock=replace(herds.clock, session_starts=(0, 200, 400, 600)))
    made = all_tables(analyze(herds, by="month"), None) | made
    made["model_data"] = made["model_data"].drop(columns="sex")
    made["attributes"] = made["attributes"].drop(columns="sex")
    assert {name: list(table.columns) for name, table in made.items()} == {
        name: list(table.columns) for name, table in declared_tables().items()
    }


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("reference.md", list(Settings.model_fields)),
        ("hosting.md", list(map(variable, Hosting.model_fields))),
    ],
)
def test_nothing_is_left_out_of(page, names):
    assert [name for name in names if f"`{name}`" not in PAGES[ROOT / "docs" / page]] == []
