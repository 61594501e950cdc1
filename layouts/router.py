"""Which page an address shows."""

from dash import dcc
from leaderdyn.layouts.comparison import comparison_page
from leaderdyn.layouts.data_set import data_set_page
from leaderdyn.layouts.home import home_page
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.job import job_page
from leaderdyn.layouts.library import library_page
from leaderdyn.layouts.parts import Content, heading, notice, place
from leaderdyn.layouts.result import result_page
from leaderdyn.layouts.simulation import simulation_page
from leaderdyn.layouts.trials_page import listed_trials_page, study_page

from leaderdyn.core.errors import InputError
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.store import open_entry
from leaderdyn.workspace.studies import StoredStudy


def page(path: str, query: dict[str, str]) -> Content:
    """The page at a path such as `analysis/<id>/changes`."""
    kind, entry_id, view, *_ = [*path.split("/"), "", ""]
    if not kind:
        return home_page()
    if kind == "simulate":
        return simulation_page()
    try:
        if kind == "compare":
            return comparison_page(query)
        if kind == "trials":
            return listed_trials_page(entry_id, view)
        if kind == StoredStudy.kind:
            return [*study_page(StoredStudy.open(entry_id)), dcc.Store(id=Ids.ENTRY, data=f"{kind}/{entry_id}")]
        if kind == "library":
            return library_page(query)
        entry = open_entry(f"{kind}/{entry_id}")
        status = entry.job.status()
        if status.state != "done":
            content = job_page(entry, status)
        else:
            content = (
                data_set_page(entry) if isinstance(entry, DataSet) else result_page(entry, view, query.get("against"))
            )
    except InputError as error:
        return problem_page(str(error))
    return [*content, dcc.Store(id=Ids.ENTRY, data=entry.path)]


def problem_page(message: str) -> Content:
    back = dcc.Link("Back to the start", href=place("/"), className="button")
    return [heading("Sorry", "This page cannot be shown", back), notice("error", message)]
