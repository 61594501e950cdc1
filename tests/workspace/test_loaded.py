"""What is kept in memory is what would be read and drawn afresh, and is let go."""

from leaderdyn.layouts.stored_figures import entry_figures
from plotly.io.json import to_json_plotly

from leaderdyn.figures.catalogue import figures_of
from leaderdyn.jobs.work import run_entry
from leaderdyn.workspace.loaded import Loader, forget_loaded
from tests.groups import as_csv, single_file
from tests.mapping import watching_maps
from tests.relay import stored_analysis, stored_data


def as_sent(figures):
    return {name: to_json_plotly(figure.draw().to_dict()) for name, figure in figures.items()}


def test_many_small_things_are_kept_but_few_large_ones():
    loader = Loader(lambda key: [key], most_large=2)
    small, large = ([loader(key, size=size) for key in range(20)] for size in (1000, 10**9))
    assert loader(0, size=1000) is small[0]
    assert loader(19, size=10**9) is large[19]
    assert loader(0, size=10**9) is not large[0]


def test_kept_figures_are_the_fresh_ones_and_follow_the_evidence():
    entry = stored_analysis(stored_data(as_csv(single_file([0, 2, 4]), "abc")))
    with watching_maps() as still_mapped:
        assert "leading" not in as_sent(entry_figures(entry))
        assert entry_figures(entry)["timeline"].draw() is entry_figures(entry)["timeline"].draw()
        assert entry_figures(entry)["timeline"].draw(range(5, 50)).layout["xaxis"]["range"] == [2.5, 25]
        forget_loaded()
        assert still_mapped() == []
    before = entry_figures(entry)
    run_entry(entry.request_evidence())
    assert entry_figures(entry) is not before
    assert as_sent(entry_figures(entry)) == as_sent(figures_of(*entry.result_and_evidence))
