"""The manual's examples run, and it says what the code declares. `make manual` checks the links within it."""

import re
import runpy
import shlex
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import rdata

from docs import glossary, tables
from leaderdyn import analyze, simulate_group
from leaderdyn.cli import main
from leaderdyn.core.hosting import Hosting, variable
from leaderdyn.export.tables import all_tables
from leaderdyn.result.tables import declared_tables
from leaderdyn.settings import Settings
from tests.groups import single_file

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"))}


@pytest.mark.parametrize(
    ("page", "examples"),
    [
        ("README.md", 3),
        ("docs/tutorial.md", 3),
        ("docs/cases.md", 9),
        ("docs/simulations.md", 1),
        ("docs/mflica.md", 1),
    ],
)
def test_the_examples_run_in_an_empty_folder_and_print_what_is_shown(page, examples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if page == "docs/mflica.md":
        # Its reader saves this in R.
        rdata.write_rds("TS.rds", single_file([0, 2, 4]))
    ran = 0
    for language, block in re.findall(r"```(sh|python|text)\n(.*?)```", PAGES[ROOT / page], re.DOTALL):
        if language == "text":
            printed = capsys.readouterr().out
            assert [line for line in block.splitlines() if line not in printed] == [], printed
        if language == "python":
            Path("example.py").write_text(block, encoding="utf-8")
            runpy.run_path("example.py")
            ran += 1
        for line in re.findall(r"^leaderdyn (.+)", block, re.MULTILINE):
            assert main(shlex.split(line)) == 0, line
            ran += 1
    assert ran == examples


def test_every_link_from_outside_the_site_leads_to_a_file_and_a_heading():
    def anchors(path):
        titles = re.findall(r"^#+ (.+)", PAGES[path], re.MULTILINE)
        return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]

    for page in ROOT.glob("*.md"):
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_the_glossary_is_the_dashboards():
    assert glossary.page() == PAGES[glossary.PAGE], "Run: python -m docs.glossary"


def test_the_layers_are_those_of_the_import_rules():
    rules = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]["contracts"]
    table = PAGES[ROOT / "docs/architecture.md"].split("\n\n")[1]
    drawn = []
    for layer, packages in re.findall(r"^\|([^|]*)\| (`[^|]*)", table, re.MULTILINE):
        if layer.strip():
            drawn.append(set())
        drawn[-1].update(re.findall(r"`(\w+)", packages))
    assert drawn == [set(layer.split(" : ")) for layer in rules[0]["layers"]]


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
