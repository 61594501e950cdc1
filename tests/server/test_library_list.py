from leaderdyn.layouts.answers import answer
from leaderdyn.layouts.library import library_rows

from leaderdyn.narrative.verdict import headline
from leaderdyn.workspace.library import Library
from tests.groups import as_csv, single_file
from tests.relay import stored_analysis, stored_data


def stored(name, steps):
    return stored_data(as_csv(single_file([0, 2, 4], steps), "abc"), name)


def test_the_library_sorts_by_age_name_or_size(monkeypatch):
    monkeypatch.setattr("leaderdyn.layouts.parts.get_relative_path", str)
    day10, day9, day11 = (stored(f"day{day}.csv", steps).name for day, steps in ((10, 2000), (9, 100), (11, 600)))

    def names(order):
        links = [shelf.children[0].children[0] for shelf in library_rows(Library(), "", order)]
        return [link.children[0].children[0].children for link in links]

    assert names("newest") == [day11, day9, day10]
    assert names("name") == [day9, day10, day11]
    assert names("size") == [day10, day11, day9]


def test_each_method_has_an_answer_and_damage_has_none():
    data = stored("file.csv", 400)
    screened, published = stored_analysis(data), stored_analysis(data, method="published")
    assert answer(screened) == headline(screened.result.summary["verdict"])
    assert answer(published).startswith("a leads most")
    (screened.output / "summary.json").write_text("{")
    assert answer(screened) is None
