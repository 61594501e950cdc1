"""Trials on all cores, with each outcome kept on disk so that a stopped run resumes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import Progress
from leaderdyn.reproduce.trial import Outcome, Trial
from leaderdyn.workspace.records import read_record, write_record

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Batch:
    """Worker processes, and the folder of their outcomes."""

    pool: ProcessPoolExecutor
    folder: Path

    def outcomes(self, trials: Sequence[Trial], stage: str, progress: Progress) -> list[Outcome]:
        """Each trial's outcome, in order. Only those not yet on disk are computed."""
        paths = [self.folder / f"{trial.key}.json" for trial in trials]
        known = {path: outcome for path in paths if (outcome := _stored(path))}
        running = {
            self.pool.submit(_run, trial, path): path
            for path, trial in zip(paths, trials, strict=True)
            if path not in known
        }

        def report() -> None:
            progress(len(known) / len(paths), f"{stage}: {len(known):,} of {len(paths):,} analyses")

        report()
        for finished in as_completed(running):
            known[running[finished]] = finished.result()
            report()
        return [known[path] for path in paths]


@contextmanager
def open_batch(folder: Path, workers: int | None) -> Iterator[Batch]:
    """So many workers, or one for each core, until the block ends."""
    # A worker's BLAS reads these when it loads, which is before any code of ours runs there.
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield Batch(pool, folder)
    finally:
        pool.shutdown(cancel_futures=True)
        for name in unset:
            del os.environ[name]


def _stored(path: Path) -> Outcome | None:
    try:
        return read_record(path)
    except (FileNotFoundError, InputError):
        return None


def _run(trial: Trial, path: Path) -> Outcome:
    outcome = trial.outcome()
    write_record(path, outcome)
    return outcome


def _start_worker() -> None:
    # Ctrl-C reaches every process, and it is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """The workers of a killed run would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
