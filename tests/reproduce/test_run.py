import multiprocessing
import re

import pandas as pd
import pytest

from leaderdyn.core.errors import InputError
from leaderdyn.export.folder.drafts import REPRODUCTION
from leaderdyn.reproduce.plan import Plan
from leaderdyn.reproduce.run import reproduce, run_plan

TINY = Plan(data_sets=1, tuning_sets=1, angles=(45,), distances=(None,), test_repeats=2, events=1, individuals=8)


def stamps(out):
    return {path: path.stat().st_mtime_ns for path in (out / "outcomes").glob("*.json")}


def test_a_stopped_run_resumes_and_writes_every_file(tmp_path):
    def stop_midway(share, stage):
        if stage.startswith("Scoring") and share > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_plan(TINY, tmp_path, 2, stop_midway)
    assert not multiprocessing.active_children()
    kept = stamps(tmp_path)
    assert 12 < len(kept) < 12 + 44
    damaged, _ = kept.popitem()
    damaged.write_text("{")

    shares = []
    run_plan(TINY, tmp_path, 1, lambda share, stage: shares.append(share))
    assert kept.items() <= stamps(tmp_path).items()
    assert len(stamps(tmp_path)) == 12 + 44
    assert shares == sorted(shares)
    assert shares[-1] == 1

    data_sets = pd.read_csv(tmp_path / "data_sets.csv")
    assert data_sets.groupby(["model", "network"]).size().tolist() == [2, 2, 2, 2, 18, 18]
    assert data_sets["leader_f"].min() > 0.5
    first = pd.read_csv(tmp_path / "diagram_loss.csv").iloc[0]
    assert first["ours"] == data_sets["diagram_loss"][0]
    assert f"| Following network | {first['ours']:.3f} (0.13) |" in (tmp_path / "tables.md").read_text("utf-8")
    page = (tmp_path / "figures.html").read_text("utf-8")
    assert page.count("<figure>") == 2 + 3 * 6 * 2
    assert not re.search(r"<(script|link)[^>]* (src|href)=", page)
    # A folder of the first release has no list of its files.
    written = {path.name for path in tmp_path.glob("[!.]*.*")}
    assert set(REPRODUCTION.unlisted(tmp_path)) == written


def test_bad_requests_are_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match="--workers"):
        reproduce(tmp_path, workers=0)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write there"):
        reproduce(tmp_path / "file")
