"""A study as one file: a zip of its trials' bundles. Its tests are made again from them when it is opened."""

import json
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from pydantic import BaseModel, Field

from leaderdyn.bundle.manifest import STUDY_MANIFEST
from leaderdyn.bundle.packing import pack_stored
from leaderdyn.bundle.unpacking import unpack
from leaderdyn.core.errors import InputError
from leaderdyn.study.trial_tables import MOST_TRIALS
from leaderdyn.tracks import limits
from leaderdyn.tracks.formats.file_sets import first_bytes
from leaderdyn.workspace.library import tidy_name
from leaderdyn.workspace.places import home
from leaderdyn.workspace.quota import require_quota
from leaderdyn.workspace.recipes import recorded
from leaderdyn.workspace.store import StoredAnalysis
from leaderdyn.workspace.studies import StoredStudy, trial_table
from leaderdyn.workspace.uploads import Uploads

STUDY_FORMAT = 1
_LARGEST_JSON = 10**6


class _Manifest(BaseModel):
    format_version: int
    name: str
    same_ids: bool | None
    trials: int = Field(ge=2, le=MOST_TRIALS)


def pack_study(entry: StoredStudy, target: IO[bytes]) -> None:
    """Each trial carries its own attributes. Those that could not be analysed are not in it."""
    analyses, same_ids = entry.analyses, entry.study.summary["same_ids"]
    with zipfile.ZipFile(target, "w") as archive:
        manifest = _Manifest(format_version=STUDY_FORMAT, name=entry.name, same_ids=same_ids, trials=len(analyses))
        archive.writestr(STUDY_MANIFEST, manifest.model_dump_json(indent=1))
        for at, analysis in enumerate(analyses.values()):
            table = trial_table(entry.output, analysis.data)
            with archive.open(f"trials/{at}.leaderdyn", "w", force_zip64=True) as file:
                pack_stored(analysis, file, table if table.exists() else None)


def open_bundle(path: Path) -> StoredAnalysis | StoredStudy:
    """Of either kind."""
    # The first entry's name tells even if the file is cut short, when zipfile would open the last trial instead.
    is_study = STUDY_MANIFEST.encode() in first_bytes(path)[:64]
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        is_study |= STUDY_MANIFEST in archive.namelist()
    return _unpack_study(path) if is_study else unpack(path)


def _unpack_study(path: Path) -> StoredStudy:
    try:
        with Uploads(home()).scratch() as scratch:
            manifest, files = _extract(path, scratch)
            analyses = [unpack(file) for file in files]
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path.name} is not a whole bundle of a study: it is damaged or cut short. Ask for it again."
        ) from None
    for entry in (*analyses, *(one.data for one in analyses)):
        entry.update_record(is_trial=True)
    remarks = {"settings": recorded(analyses[0].settings), "same_ids": manifest.same_ids, "bundle": True}
    brought = {one.data.id: one.id for one in analyses}
    return StoredStudy.of([one.data for one in analyses], tidy_name(manifest.name), brought=brought, **remarks)


def _extract(path: Path, scratch: Path) -> tuple[_Manifest, list[Path]]:
    """Its manifest, and its trials' bundles."""
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        room = min(limits.MAX_UNPACKED_BYTES, shutil.disk_usage(scratch).free)
        if size > room or archive.getinfo(STUDY_MANIFEST).file_size > _LARGEST_JSON:
            raise InputError(f"{path.name} unpacks to more than the limit, or than the free space on disk.")
        require_quota(size)
        contents = json.loads(archive.read(STUDY_MANIFEST))
        if contents["format_version"] > STUDY_FORMAT:
            raise InputError(f"{path.name} was made by a newer leaderdyn. Upgrade leaderdyn to open it.")
        manifest = _Manifest(**contents)
        return manifest, [Path(archive.extract(f"trials/{at}.leaderdyn", scratch)) for at in range(manifest.trials)]
