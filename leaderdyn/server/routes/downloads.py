"""Tables, figures and reports to take away."""

from flask import Response, request
from plotly.io.json import to_json_plotly

from leaderdyn.core.errors import InputError, NotFoundError
from leaderdyn.export.csv_text import table_csv
from leaderdyn.export.networks import network_files
from leaderdyn.export.report import report
from leaderdyn.export.script import rerun_script
from leaderdyn.export.static.figure import Kind, figure_files, print_figure
from leaderdyn.export.tables import result_files, table_makers, zipped
from leaderdyn.export.workbook import workbook
from leaderdyn.figures.catalogue import Figure
from leaderdyn.figures.differences import comparison_figures
from leaderdyn.layouts.parts import themed
from leaderdyn.layouts.stored_figures import entry_figures
from leaderdyn.server.routes.blueprint import api, download, file_name
from leaderdyn.study.comparison import difference_tables
from leaderdyn.workspace.store import StoredAnalysis, open_entry
from leaderdyn.workspace.trial_sets import listed_study


@api.get("/analysis/<entry_id>/tables.zip")
def every_table(entry_id: str) -> Response:
    return download(
        zipped(result_files(*StoredAnalysis.open(entry_id).result_and_evidence)), _named(entry_id, "-tables.zip")
    )


@api.get("/analysis/<entry_id>/tables.xlsx")
def one_workbook(entry_id: str) -> Response:
    return download(workbook(*StoredAnalysis.open(entry_id).result_and_evidence), _named(entry_id, ".xlsx"))


@api.get("/analysis/<entry_id>/tables/<name>.csv")
def one_table(entry_id: str, name: str) -> Response:
    tables = table_makers(*StoredAnalysis.open(entry_id).result_and_evidence)
    if name not in tables:
        raise NotFoundError("There is no such table.")
    return download(table_csv(tables[name]()), f"{name}.csv")


@api.get("/analysis/<entry_id>/networks/<name>.graphml")
def one_network(entry_id: str, name: str) -> Response:
    return _network(entry_id, f"{name}.graphml")


@api.get("/analysis/<entry_id>/networks/<name>.csv")
def one_matrix(entry_id: str, name: str) -> Response:
    return _network(entry_id, f"{name}.csv")


@api.get("/analysis/<entry_id>/report.html")
def whole_report(entry_id: str) -> Response:
    entry = StoredAnalysis.open(entry_id)
    return download(
        report(*entry.result_and_evidence, entry.data.source, entry.name).encode(), file_name(entry, "-report.html")
    )


@api.get("/analysis/<entry_id>/rerun.py")
def script(entry_id: str) -> Response:
    entry = StoredAnalysis.open(entry_id)
    return download(rerun_script(*entry.result_and_evidence, entry.data.source).encode(), "rerun.py")


@api.get("/analysis/<entry_id>/figures.zip")
def every_figure(entry_id: str) -> Response:
    files = figure_files(entry_figures(StoredAnalysis.open(entry_id)).values())
    return download(zipped(files), _named(entry_id, "-figures.zip"))


@api.get("/<kind>/<entry_id>/figures/<name>.<any(svg, png):ending>")
@api.get("/<kind>/<entry_id>/figures/<name>.<any(pdf):ending>")
def one_figure(kind: str, entry_id: str, name: str, ending: Kind) -> Response:
    return download(
        print_figure(_figure(f"{kind}/{entry_id}", name).draw(), ending),
        file_name(open_entry(f"{kind}/{entry_id}"), f"-{name}.{ending}"),
    )


@api.get("/<kind>/<entry_id>/figures/<name>")
def timeline_detail(kind: str, entry_id: str, name: str) -> Response:
    """A timeline between two steps, in the detail that so short a stretch allows."""
    path = f"{kind}/{entry_id}"
    figure, steps = _figure(path, name), open_entry(path).data.tracks.steps
    start, end = max(0, request.args.get("start", 0, int)), min(steps, request.args.get("end", steps, int))
    if not figure.is_timeline or start >= end:
        raise InputError(f"Ask for a timeline, with a start below its end and within {steps:,} steps.")
    return Response(to_json_plotly(themed(figure.draw(range(start, end)))), mimetype="application/json")


@api.get("/compare/<a>/<b>/figures/<name>.<any(svg, png):ending>")
@api.get("/compare/<a>/<b>/figures/<name>.<any(pdf):ending>")
def compared_figure(a: str, b: str, name: str, ending: Kind) -> Response:
    found = comparison_figures(StoredAnalysis.open(a).result, StoredAnalysis.open(b).result)
    if name not in found:
        raise NotFoundError("There is no such figure.")
    return download(print_figure(found[name].draw(), ending), f"compared-{name}.{ending}")


@api.get("/compare/<a>/<b>/tables.zip")
def compared_tables(a: str, b: str) -> Response:
    tables = difference_tables(StoredAnalysis.open(a).result, StoredAnalysis.open(b).result)
    return download(zipped((f"{name}.csv", table_csv(table)) for name, table in tables.items()), "differences.zip")


@api.get("/trials/<ids>/tables.zip")
def tables_over_trials(ids: str) -> Response:
    tables = listed_study(ids).tables
    return download(zipped((f"{name}.csv", table_csv(table)) for name, table in tables.items()), "trials.zip")


def _network(entry_id: str, file: str) -> Response:
    if not (found := network_files(StoredAnalysis.open(entry_id).result).get(file)):
        raise NotFoundError("There is no such network.")
    return download(found[1](), file)


def _figure(path: str, name: str) -> Figure:
    if figure := entry_figures(open_entry(path)).get(name):
        return figure
    raise NotFoundError("There is no such figure.")


def _named(entry_id: str, ending: str) -> str:
    return file_name(StoredAnalysis.open(entry_id), ending)
