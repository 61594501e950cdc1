"""Undoing a deletion, or making it final."""

from leaderdyn.core.durable import move
from leaderdyn.core.errors import InputError
from leaderdyn.workspace.data_sets import DataSet
from leaderdyn.workspace.kinds import open_job
from leaderdyn.workspace.library import library_lock
from leaderdyn.workspace.places import home, require_own
from leaderdyn.workspace.studies import StoredStudy
from leaderdyn.workspace.trash import Deletion, trash_lock


def restore(token: str) -> None:
    """Its shares stay revoked, since deleting may have been the way to end them."""
    require_own("Restoring")
    with library_lock(), trash_lock():
        deletion = Deletion.open(token)
        _require_place(deletion)
        for path in deletion.put_back():
            _merge(deletion, path)
        deletion.purge()


def purge(token: str) -> None:
    require_own("Deleting")
    with trash_lock():
        Deletion.open(token).purge()


def _require_place(deletion: Deletion) -> None:
    for path in deletion.needs:
        if (home() / path).exists():
            continue
        if later := next((one for one in Deletion.all() if (one.folder / path).exists()), None):
            raise InputError(f'"{deletion.name}" needs "{later.name}", which was deleted too. Restore that first.')
        raise InputError(f'"{deletion.name}" cannot be restored: what it was made from has been deleted for good.')
    for path in deletion.paths:
        if path.startswith(f"{StoredStudy.kind}/") and (deletion.folder / path).exists() and (home() / path).exists():
            raise InputError(
                f'The study "{open_job(path).name}" has the same trials. Delete that, and then restore this.'
            )


def _merge(deletion: Deletion, path: str) -> None:
    """The same thing was made again meanwhile. That stays, and gets what only the deleted one has."""
    if path.startswith("uploads/"):
        return
    entry = open_job(path)
    deleted = type(entry)(deletion.folder / path)
    if deleted.job.output.is_dir() and not entry.job.output.is_dir() and not entry.job.ticket.exists():
        move(deleted.job.output, entry.job.output)
    if isinstance(entry, DataSet):
        entry.adopt(deleted.folder / "attributes", None)
    if deleted.record.get("named"):
        entry.adopt_name(deleted.name)
