import os
import platform
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import leaderdyn
from leaderdyn import InputError, Tracks, analyze, following_scores
from leaderdyn.cli import main
from leaderdyn.following import costs
from leaderdyn.following.warping import blocks
from leaderdyn.following.windows import Windows
from leaderdyn.pipeline.checkpoints import Checkpoints
from leaderdyn.pipeline.selection import selected_individuals
from leaderdyn.settings import Settings
from tests import naive
from tests.groups import as_csv, in_sessions, single_file


class Remembering(dict):
    put = dict.__setitem__


@given(st.integers(0, 999), st.integers(2, 7), st.integers(1, 9), st.integers(1, 200))
def test_any_cut_into_blocks_gives_the_naive_scores_whatever_is_saved(seed, size, stretch, scores):
    random = np.random.default_rng(seed)
    xy = random.normal(size=(size, 70, 2)).cumsum(axis=1)
    xy[random.integers(size), random.integers(60) :][:25] = np.nan
    tracks, windows, cache = in_sessions(xy, [0, 31, 35]), Windows(6, 2, 2), Remembering()
    expected = np.vstack([naive.scores(xy[:, own], 6, 2, 2) for own in (slice(31), slice(35, None))])
    some = selected_individuals(tracks, Settings.of(among=random.choice(tracks.ids, max(2, size - 2), replace=False)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_STRETCH", stretch)
        patch.setattr(blocks, "_BLOCK_SCORES", scores)
        for _ in range(2):
            np.testing.assert_array_equal(
                Checkpoints(tracks, cache).compute(blocks.Sweep(tracks, windows, None)), expected
            )
            own = Checkpoints(tracks, cache).compute(blocks.Sweep(some, windows, None))
            np.testing.assert_array_equal(own, following_scores(some, 6, shift=2, band=2).values)
            cache = Remembering({key: block for key, block in cache.items() if random.random() < 0.5})


def test_a_run_that_is_killed_halfway_resumes_to_identical_tables(tmp_path, monkeypatch):
    (tmp_path / "group.csv").write_text(as_csv(single_file(range(0, 32, 2), 3000), list("abcdefghijklmnop")))
    command = ["analyze", str(tmp_path / "group.csv"), "--window", "400", "--shift", "2", "--no-report", "--out"]
    with subprocess.Popen([sys.executable, "-m", "leaderdyn", *command, tmp_path / "broken", "--threads", "1"]) as run:
        while not (saved := list(tmp_path.glob("broken/.leaderdyn-blocks/*.npy"))):
            assert run.poll() is None
            time.sleep(0.01)
        run.kill()
    assert not (tmp_path / "broken" / "summary.json").exists()

    computed, fill = [], blocks.Sweep.fill
    monkeypatch.setattr(blocks.Sweep, "fill", lambda *given: computed.append(len(given[2])) or fill(*given))
    assert main([*command, str(tmp_path / "broken")]) == main([*command, str(tmp_path / "whole")]) == 0
    assert 0 < computed[0] == computed[1] - len(saved)
    resumed, whole = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in ("broken", "whole")
    )
    assert resumed == whole


def test_a_job_that_cannot_fit_is_refused_before_any_warping(monkeypatch):
    monkeypatch.setattr(costs, "memory_limit", lambda: 10**9)
    monkeypatch.setattr(blocks, "warp", None)
    with pytest.raises(InputError, match=r"about 2\.\d GB of memory, and there are 1\.0 GB.*fewer individuals"):
        analyze(Tracks.from_array(np.zeros((400, 2500, 2))), window=10)


_ELSEWHERE = """
import sys, numpy as np, leaderdyn
from leaderdyn.following.warping.kernel import warp
np.save("scores.npy", leaderdyn.following_scores(np.load("xy.npy"), 30).values)
print(leaderdyn.__file__, len(warp.stats.cache_hits))
if not warp.stats.cache_hits:
    print(*warp.inspect_asm().values())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's place for caches")
def test_on_a_generic_processor_and_in_a_folder_that_takes_no_cache(tmp_path):
    """The kernel is vectorised there too, gives the same scores, and is compiled only once."""
    shutil.copytree(
        Path(leaderdyn.__file__).parent, tmp_path / "leaderdyn", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in the place of the folder stops root as well.
    (tmp_path / "leaderdyn" / "following" / "warping" / "__pycache__").touch()
    xy = np.random.default_rng(0).integers(-1, 2, size=(6, 400, 2)).cumsum(axis=1) / 10
    np.save(tmp_path / "xy.npy", xy)
    settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    first, second = (
        subprocess.check_output([sys.executable, "-c", _ELSEWHERE], cwd=tmp_path, env=os.environ | settings, text=True)
        for _ in range(2)
    )
    assert second.split() == [str(tmp_path / "leaderdyn" / "__init__.py"), "1"]
    np.testing.assert_array_equal(np.load(tmp_path / "scores.npy"), following_scores(xy, 30).values)
    if platform.machine() == "x86_64":
        assert not re.findall(r"minsd|sqrtsd|ymm", first)
        assert {"minpd", "sqrtpd"} <= set(first.split())
