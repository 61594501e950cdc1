from dataclasses import replace

import numpy as np
import pytest

from leaderdyn import Tracks, analyze, simulate_group
from leaderdyn.analysis import run_analysis
from leaderdyn.core.progress import in_phases, phase, report, reporting
from leaderdyn.core.stages import StageCache, caching, digest, stage
from leaderdyn.core.threads import in_threads, thread_count, using_threads
from leaderdyn.export.tables import result_files
from leaderdyn.pipeline import stages
from leaderdyn.settings import Settings
from leaderdyn.workspace.cache import DiskCache


def test_a_stage_runs_again_only_for_other_contents_or_a_setting_that_it_declares():
    runs = []

    @stage(uses=("seed",))
    def total(values, settings):
        runs.append(values.sum() + settings.seed)
        return runs[-1]

    with caching(StageCache()):
        for values, chosen in (([1, 2], {}), ([1, 2], {"alpha": 0.5}), ([1, 3], {}), ([1, 3], {"seed": 5})):
            total(np.array(values), Settings.of(**chosen))
    assert runs == [3, 4, 9]


def test_a_stage_cannot_read_a_setting_that_it_does_not_declare():
    with pytest.raises(AttributeError, match="alpha"):
        stage(uses=("seed",))(lambda settings: settings.alpha)(Settings())


def test_digests_tell_apart_what_differs_and_refuse_what_they_cannot_see():
    tracks = Tracks.from_array(np.zeros((2, 3, 2)))
    values = [1, "1", 1.0, None, (1, 2), ((1,), 2), np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), tracks]
    values += [replace(tracks, ids=("a", "b")), replace(tracks, positions=np.ones((2, 3, 2)))]
    assert len(set(map(digest, values))) == len(values)
    assert digest(tracks) == digest(replace(tracks))
    with pytest.raises(TypeError, match="function"):
        digest(digest)


def test_what_is_cached_between_settings_never_changes_a_result():
    tracks, cache = simulate_group(individuals=9, events=2).tracks, StageCache(DiskCache("data"))
    settings = {"window": 30, "test_repeats": 3}
    changes = {
        **{"min_support": 0.3, "min_co_faction": 0.6, "scope": "events", "min_density": 0.2, "alpha": 0.5, "seed": 1},
        **{"min_score": 0.8, "min_likeness": 0.95, "to_step": 900, "among": list("12356"), "weights": (1, 3)},
        **{"move_alike": False, "method": "published", "window": 40},
    }
    for name, value in [("window", 30), *changes.items()]:
        settings[name] = value
        with caching(cache):
            again = run_analysis(tracks, Settings.of(**settings))
        assert dict(result_files(again, None)) == dict(result_files(analyze(tracks, **settings), None)), name


def test_another_worker_reuses_the_finished_stages(monkeypatch):
    tracks, settings = simulate_group(individuals=9, events=2).tracks, Settings.of(window=30, test_repeats=3)
    with caching(StageCache(DiskCache("data"))):
        first = run_analysis(tracks, settings)
    for name in ("infer_factions", "leader_checks", "supports", "paper_tests"):
        monkeypatch.setattr(stages, name, None)
    with caching(StageCache(DiskCache("data"))):
        second = run_analysis(replace(tracks), settings.model_copy(update={"min_co_faction": 0.9}))
    assert second.factions.equals(first.factions)
    assert second.cofaction["frequent"].sum() < first.cofaction["frequent"].sum()


def test_each_phase_takes_its_share_of_what_is_left():
    seen = []
    with reporting(lambda *now: seen.append(now)):
        with phase("first", 0.5):
            report(0.5)
            report(0.2)
        with phase("second", keeps_title=True):
            in_phases(lambda _: report(1, "inner"), "ab", [1, 3])
    assert seen == [
        *((0, "first"), (0.25, "first"), (0.25, "first")),
        *((0.5, "second"), (0.5, "second"), (0.625, "second"), (0.625, "second"), (1, "second")),
    ]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_task_has_one_thread_and_reports_nothing(threads):
    with using_threads(threads), reporting(lambda *_: 1 / 0):
        assert list(in_threads(lambda _: report(1) or thread_count(), range(4))) == [1] * 4
        assert thread_count() == threads
