"""All that is stored: to search, rename, pool and delete."""

from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component
from leaderdyn.layouts.forms import submit_button
from leaderdyn.layouts.ids import Ids, error_id, field_id
from leaderdyn.layouts.parts import Content, address, card, data, folded, heading, labelled, notice, place
from leaderdyn.layouts.shares import share_cards, share_page
from leaderdyn.layouts.trash import KINDS, deleted_list, purge_page, undo_notice

from leaderdyn.core.options import changed
from leaderdyn.core.wording import count, listing
from leaderdyn.settings import Settings
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.library import LONGEST_NAME, Library
from leaderdyn.workspace.places import home, is_guest
from leaderdyn.workspace.quota import disk_use, size_text
from leaderdyn.workspace.studies import Listed, open_listed
from leaderdyn.workspace.trash import KEPT_FOR, Deletion


def library_page(query: dict[str, str]) -> Content:
    library = Library()
    if "rename" in query:
        return _rename_page(open_listed(query["rename"]))
    if "share" in query:
        return share_page(open_listed(query["share"]))
    if "delete" in query:
        return _delete_page(open_listed(query["delete"]), library)
    if "purge" in query:
        return purge_page(Deletion.open(query["purge"]))
    deletions = Deletion.all()
    search = dcc.Input(id=Ids.SEARCH, type="search", placeholder="Search by name or setting", debounce=0.2)
    return [
        heading(
            f"{count(len(library.data_sets), 'data set')} · {size_text(disk_use([home()]))} on disk",
            "Library",
            html.Label([html.Span("Search", className="unseen"), search], className="search", **data(field="search")),
        ),
        undo_notice(deletions, query.get("deleted")),
        html.Div(library_rows(library, ""), id=Ids.LIBRARY_ROWS, className="stack", **data(view="library")),
        *share_cards(),
        *([_trials(library)] if len(library.data_sets) > 1 else []),
        deleted_list(deletions),
    ]


def library_rows(library: Library, search: str) -> list[Component]:
    """Each data set with its analyses, as far as they hold every word of the search."""

    def matches(*entries: Entry) -> bool:
        text = " ".join(f"{entry.name} {described(entry)}" for entry in entries).casefold()
        return all(word in text for word in search.casefold().split())

    found: list[Component] = [
        html.Ul(_row(one, library), className="card shelf") for one in library.studies if matches(one)
    ]
    for data_set in library.data_sets:
        analyses = [
            one for one in library.analyses_of(data_set) if matches(data_set, one) and not library.is_in_a_study(one)
        ]
        if analyses or (matches(data_set) and not library.is_in_a_study(data_set)):
            rows = [_row(entry, library) for entry in (data_set, *analyses)]
            found.append(html.Ul(rows, className="card shelf"))
    return found or [notice("empty", "Nothing matches." if library.data_sets else "Nothing is stored yet.")]


def described(entry: Entry) -> str:
    """When it was made, and what sets it apart from others of its name."""
    details = [
        f"{entry.created.astimezone():%d %b %Y, %H:%M}",
        *["from a bundle"] * ("bundle" in entry.record),
        *changed(Settings, entry.record.get("settings", {})),
        *changed(ReadOptions, entry.record.get("options", {})),
    ]
    return " · ".join(details)


def entry_link(entry: Entry, kind: str = "") -> Component:
    state = entry.job.status().state
    text = html.Span([html.Strong(entry.name), html.Small(f"{kind} · " * bool(kind) + described(entry))])
    badge = None if state == "done" else html.Span(state, className=f"badge {state}")
    return dcc.Link([text, badge], href=address(entry))


def library_link(label: str, entry: Entry, style: str = "") -> Component | None:
    """The way to `Rename`, `Share` or `Delete` an entry, if the user can do that."""
    if is_guest() or (label == "Share" and not (entry.owner and entry.job.output.is_dir())):
        return None
    href = place(f"/library?{urlencode({label.lower(): entry.path})}")
    return dcc.Link(label, href=href, className=style, title=f"{label} {entry.name}")


def _kind(entry: Entry) -> str:
    return KINDS[entry.kind]


def _row(entry: Entry, library: Library) -> Component:
    size = html.Span(size_text(library.size(entry)), className="size")
    links = [library_link(label, entry) for label in ("Share", "Rename", "Delete")]
    return html.Li([entry_link(entry, _kind(entry)), size, *links], className=entry.kind)


def _back() -> Component:
    return dcc.Link("Cancel", href=place("/library"), className="button")


def _rename_page(entry: Listed) -> Content:
    name = dcc.Input(entry.name, id=Ids.NAME, maxLength=LONGEST_NAME, autoFocus=True, autoComplete="off")
    save = html.Button("Save the name", id=Ids.RENAME, className="button primary")
    return [
        heading(_kind(entry), entry.name),
        card(
            "Rename",
            "Its address stays the same.",
            labelled("name", "Name", name),
            html.Div(id=error_id(Ids.RENAME)),
            html.Div([save, _back()], className="actions submit"),
        ),
        dcc.Store(id=Ids.ENTRY, data=entry.path),
    ]


def _delete_page(entry: Listed, library: Library) -> Content:
    removal = library.removal(entry)
    others = f" With it go {listing(removal.phrases(), most=9)}." if removal.phrases() else ""
    stopped = " Work on it that is under way will be stopped." * bool(removal.under_way)
    unshared = " Restoring it does not share it again." * bool(removal.shares)
    delete = html.Button("Delete", id=Ids.DELETE, className="button primary")
    at_once = html.Button("Delete for good", id=Ids.DELETE_AT_ONCE, className="button danger apart")
    return [
        heading(_kind(entry), entry.name),
        card(
            f"Delete this {_kind(entry).lower()}?",
            described(entry),
            notice("caution", f"You can restore it for {KEPT_FOR.days} days.{others}{stopped}{unshared}"),
            html.P(
                f"Deleting for good frees {size_text(removal.size)} at once, and cannot be undone.", className="help"
            ),
            html.Div([delete, _back(), at_once], className="actions submit"),
        ),
        dcc.Store(id=Ids.ENTRY, data=entry.path),
    ]


def _trials(library: Library) -> Component:
    options = [{"label": f"{one.name} ({described(one)})", "value": one.id} for one in library.data_sets]
    trials = dcc.Dropdown(options, id=field_id(Ids.POOL_FORM, "trials"), multi=True, placeholder="Choose two or more")
    return folded(
        "Several trials: a study of them, or pool them",
        html.P(
            "In a study, each is analysed on its own. Pooling makes them the sessions of a new data set, in which the "
            "same id is one individual.",
            className="hint",
        ),
        labelled("trials", "Trials, in order", trials),
        html.Div(
            [submit_button(Ids.TABULATE, "Make a study"), submit_button(Ids.POOL, "Pool them", "")],
            className="actions",
        ),
    )
