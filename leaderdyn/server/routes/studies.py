"""What to take away from a study."""

from flask import Response

from leaderdyn.bundle.studies import pack_study
from leaderdyn.core.errors import NotFoundError
from leaderdyn.export.report import study_report
from leaderdyn.export.static.figure import KINDS, print_figure
from leaderdyn.export.tables import study_files, zipped
from leaderdyn.figures.catalogue import study_figures
from leaderdyn.server.routes.blueprint import api, download, download_bundle, file_name
from leaderdyn.workspace.studies import StoredStudy


@api.get("/study/<entry_id>/tables.zip")
def study_tables(entry_id: str) -> Response:
    entry = StoredStudy.open(entry_id)
    return download(zipped(study_files(entry.study)), file_name(entry, "-tables.zip"))


@api.get("/study/<entry_id>/report.html")
def report_of_study(entry_id: str) -> Response:
    entry = StoredStudy.open(entry_id)
    return download(study_report(entry.study, entry.name).encode(errors="replace"), file_name(entry, "-report.html"))


@api.get("/study/<entry_id>/figures/<name>.<ending>")
def study_figure(entry_id: str, name: str, ending: str) -> Response:
    entry = StoredStudy.open(entry_id)
    if ending not in KINDS or not (figure := study_figures(entry.study).get(name)):
        raise NotFoundError("There is no such figure.")
    return download(print_figure(figure.draw(), ending), file_name(entry, f"-{name}.{ending}"))


@api.get("/study/<entry_id>/bundle")
def study_bundle(entry_id: str) -> Response:
    return download_bundle(StoredStudy.open(entry_id), pack_study)
