"""The page of a finished analysis, with one module for each view."""

from collections.abc import Callable

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.comparison import comparison_address
from leaderdyn.layouts.ids import Ids
from leaderdyn.layouts.library import library_link
from leaderdyn.layouts.parts import Content, address, api, heading, spoken
from leaderdyn.layouts.result.changes import changes_view
from leaderdyn.layouts.result.company import company_view
from leaderdyn.layouts.result.coordination import coordination_view
from leaderdyn.layouts.result.details import details_view
from leaderdyn.layouts.result.evidence import evidence_view
from leaderdyn.layouts.result.export import export_view
from leaderdyn.layouts.result.followers import followers_view
from leaderdyn.layouts.result.overview import overview_view
from leaderdyn.layouts.result.selecting import selection_bar
from leaderdyn.layouts.result.truth import truth_view
from leaderdyn.layouts.result.verdict import caveat
from leaderdyn.layouts.result.video_and_bundle import agreement_notice, bundle_notice

from leaderdyn.core.errors import NotFoundError
from leaderdyn.core.options import changed
from leaderdyn.settings import SELECTION, Settings
from leaderdyn.workspace.store import StoredAnalysis

VIEWS: dict[str, tuple[str, Callable[[StoredAnalysis], Content]]] = {
    "": ("Who leads", overview_view),
    "evidence": ("Evidence", evidence_view),
    "changes": ("Changes of lead", changes_view),
    "followers": ("Who follows whom", followers_view),
    "company": ("Who stays together", company_view),
    "coordination": ("Coordination", coordination_view),
    "truth": ("Against the truth", truth_view),
    "details": ("Data and settings", details_view),
    "export": ("Take away", export_view),
}


def result_page(entry: StoredAnalysis, view: str, against: str | None) -> Content:
    """`against` is the id of a result from a bundle, which this one was computed to check."""
    if view == "truth" and not _has_truth(entry):
        view = ""
    if view not in VIEWS:
        raise NotFoundError("This analysis has no such view.")
    result = entry.result
    settings = result.summary["settings"]
    other = "Use the published method" if settings["method"] == "screened" else "Screen out chance"
    switch = html.Button(other, id=Ids.OTHER_METHOD, className="button")
    how = [
        f"{settings['method']} method",
        f"window of {result.tracks.clock.length(result.summary['window_steps'])}",
        *changed(Settings, {name: settings[name] for name in ("network", "scope")}),
    ]
    return [
        heading(
            " · ".join(["Analysis", *how]),
            entry.name,
            *([switch] if entry.settings.detector.by_windows else []),
            dcc.Link("Change settings", href=address(entry.data), className="button"),
            library_link("Rename", entry, "button"),
            library_link("Share", entry, "button"),
            dcc.Link("Compare", href=comparison_address(entry), className="button"),
            html.A("Download tables", href=api(entry, "tables.zip"), download="", className="button"),
        ),
        bundle_notice(entry) or (agreement_notice(entry, StoredAnalysis.open(against)) if against else None),
        html.Nav(view_tabs(entry, view), id=Ids.VIEWS, className="views", **spoken("Views")),
        selection_bar(entry, view),
        caveat(entry) if view in ("changes", "followers", "coordination") else None,
        *VIEWS[view][1](entry),
        html.Aside(id=Ids.PANEL, className="inspector", **spoken("What is picked")),
        dcc.Store(id=Ids.GLIDE),
    ]


def view_tabs(entry: StoredAnalysis, view: str, query: str = "") -> list[Component]:
    return [
        dcc.Link(title, href=address(entry, name) + query, className="current" if name == view else None)
        for name, (title, _) in VIEWS.items()
        if name != "truth" or _has_truth(entry)
    ]


def _has_truth(entry: StoredAnalysis) -> bool:
    """The truth is that of the whole group, all the time."""
    return entry.data.truth is not None and not any(getattr(entry.settings, name) for name in SELECTION)
