"""Work that its owner lets others open.

A share is a workspace of its own, with a copy of one entry and of what that rests on. Guests work there. So they
can explore and try other settings, but can reach nothing else of the owner's, and revoking it leaves nothing behind.
"""

import hashlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from leaderdyn.core.durable import sync_folders, sync_tree
from leaderdyn.core.errors import InputError
from leaderdyn.workspace.accounts import every_account
from leaderdyn.workspace.entries import Entry
from leaderdyn.workspace.jobs import stop_jobs
from leaderdyn.workspace.kinds import open_ticket
from leaderdyn.workspace.loaded import forget_loaded
from leaderdyn.workspace.places import GUEST, home, queue, require_own, root
from leaderdyn.workspace.records import read_record, write_record
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.studies import Listed, StoredStudy
from leaderdyn.workspace.uploads import Uploads

Audience = Literal["team", "link"]

_RECORD = "share.json"


@dataclass(frozen=True)
class Share:
    token: str
    audience: Audience
    """Everyone with an account, or anyone who has the token."""
    owner: str
    path: str
    name: str

    @property
    def workspace(self) -> str:
        return _workspace(self.token)

    @property
    def giver(self) -> str | None:
        """The owner's name. None while their account is locked, which suspends the share."""
        return next((one.name for one in every_account() if one.id == self.owner and one.is_open), None)

    def revoke(self) -> None:
        folder, jobs = root() / "users" / self.workspace, []
        with suppress(FileNotFoundError):
            (folder / _RECORD).unlink()
            sync_folders([folder])
        for ticket in queue().glob(f"*.{self.workspace}"):
            with suppress(InputError):
                jobs.append(open_ticket(ticket.name).job)
        stop_jobs(jobs)
        forget_loaded()
        shutil.rmtree(folder, ignore_errors=True)


def share(entry: Listed, audience: Audience) -> Share:
    """An entry has at most one share for each audience."""
    require_own("Sharing")
    if not entry.owner:
        raise InputError("Sharing needs a server with accounts. Send a bundle instead.")
    if made := next((one for one in shares_of(entry) if one.audience == audience), None):
        return made
    made = Share(secrets.token_urlsafe(24), audience, entry.owner, entry.path, entry.name)
    folder = root() / "users" / made.workspace
    try:
        for original in set(_folders(entry)):
            place = folder / original.relative_to(home())
            shutil.copytree(original, place, copy_function=_link, ignore=_job_state(original))
        sync_tree(folder)
        write_record(folder / _RECORD, asdict(made))
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise InputError("This could not be shared. Check the disk's free space, and try again.") from None
    return made


def share_with(token: str) -> Share | None:
    with suppress(FileNotFoundError):
        found = Share(**read_record(root() / "users" / _workspace(token) / _RECORD))
        return found if found.giver else None
    return None


def shares_of(*entries: Entry) -> list[Share]:
    wanted = {(entry.owner, entry.path) for entry in entries}
    return [one for one in every_share() if (one.owner, one.path) in wanted]


def every_share() -> list[Share]:
    found = []
    for path in root().glob(f"users/{GUEST}*/{_RECORD}"):
        with suppress(FileNotFoundError, InputError):
            found.append(Share(**read_record(path)))
    return sorted(found, key=lambda one: (one.name, one.audience))


def _workspace(token: str) -> str:
    """Tickets and logs name the workspace, so its name must not give the token away."""
    return GUEST + hashlib.sha256(token.encode(errors="replace")).hexdigest()[:20]


def _folders(entry: Listed) -> Iterator[Path]:
    entry.require_whole()
    yield entry.folder
    if isinstance(entry, StoredStudy):
        for analysis in entry.analyses.values():
            yield from _folders(analysis)
        for trial in entry.trials.values():
            yield from _folders(trial) if trial.job.output.is_dir() else [trial.folder]
        return
    if isinstance(entry, StoredAnalysis):
        if entry.evidence and entry.evidence.job.output.is_dir():
            yield entry.evidence.folder
        yield from _folders(entry.data)
        return
    if entry.upload:
        yield Uploads(home()).folder(entry.upload)
    for trial in entry.trials:
        yield from _folders(trial)


def _job_state(top: Path) -> Callable[[str, list[str]], list[str]]:
    """A linked lock would be one lock for both."""
    return lambda folder, _: ["lock", "status.lock", "cancelled"] if Path(folder) == top else []


def _link(original: str, copy: str) -> None:
    """Stored files are replaced and never changed, so two workspaces can hold the same one."""
    try:
        os.link(original, copy)
    except OSError:
        shutil.copy2(original, copy)
