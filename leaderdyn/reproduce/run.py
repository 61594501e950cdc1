"""The study from start to finish, and its files."""

from pathlib import Path

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import Progress, part, silent
from leaderdyn.export.csv_text import table_csv
from leaderdyn.export.folder.drafts import REPRODUCTION, drafting
from leaderdyn.reproduce.batch import open_batch
from leaderdyn.reproduce.figures import figures_page
from leaderdyn.reproduce.plan import FULL, QUICK, Plan
from leaderdyn.reproduce.study import run_study
from leaderdyn.reproduce.tables import TABLE_NAMES, markdown_report, study_tables


def reproduce(out: Path, *, quick: bool = False, workers: int | None = None, progress: Progress = silent) -> None:
    """Run the paper's simulations, and write `tables.md`, a CSV file for each table, and `figures.html` to `out`.

    A second run into the same folder takes up where the first stopped. The workers are spawned processes, so a
    script must make this call under `if __name__ == "__main__":`.
    """
    run_plan(QUICK if quick else FULL, out, workers, progress)


def run_plan(plan: Plan, out: Path, workers: int | None, progress: Progress) -> None:
    if workers is not None and workers < 1:
        raise InputError(
            f'Workers (--workers) cannot be "{workers}". Give 1 or more, or leave it out to use all cores.'
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot write there ({error.strerror}). Choose another folder with --out.") from None
    expected = ["tables.md", "figures.html", *(f"{name}.csv" for name in TABLE_NAMES)]
    with drafting(out, expected, REPRODUCTION) as draft:
        (out / "outcomes").mkdir(exist_ok=True)
        with open_batch(out / "outcomes", workers) as batch:
            study = run_study(plan, batch, part(progress, 0, 0.99))
        progress(0.99, "Writing the tables and figures")
        tables = study_tables(study)
        for name, table in tables.items():
            (draft / f"{name}.csv").write_bytes(table_csv(table))
        (draft / "tables.md").write_text(markdown_report(tables), encoding="utf-8")
        (draft / "figures.html").write_text(figures_page(study), encoding="utf-8")
    progress(1, "Done")
