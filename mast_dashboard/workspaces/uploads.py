"""An upload is a workspace that expires, with one export and no reading link. Its id opens, corrects and deletes it."""

import hashlib
import io
import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from data_sources import InputError, Reading
from data_sources.packing import UNREADABLE, unpacked
from mast_dashboard.config import config
from mast_dashboard.disclosure.annotations import new_key, now
from mast_dashboard.workspaces import exports, staff, store
from mast_dashboard.workspaces.accounts.visitor import require_sign_in
from mast_dashboard.workspaces.records import Workspace

# The formats of the files in which earlier releases kept uploads, in the cache.
CACHED_VERSIONS = (1, 2, 3)


class Upload(NamedTuple):
    id: str
    expires_at: datetime
    workspace: Workspace


def save(reading: Reading) -> Upload:
    _require_enabled()
    require_sign_in("upload a file")
    store.remove_expired()
    id, expires_at = new_key(), now() + config().upload_lifetime
    return Upload(id, expires_at, _create(_digest(id), expires_at, reading))


def load(id: str) -> Upload:
    _require_enabled()
    staff.admit_reader()
    _adopt(_cache_folder() / f"{_digest(id)}.npz")
    if not ((workspace := store.upload(_key(_digest(id)))) and workspace.expires_at):
        raise InputError(
            "That upload does not exist: it has expired or was deleted, or the link is incomplete. "
            "Upload the file again."
        )
    return Upload(id, workspace.expires_at, workspace)


def correct(id: str, reading: Reading) -> Upload:
    """It keeps its link and its expiry."""
    require_sign_in("correct an upload")
    upload = load(id)
    store.replace_exports(upload.workspace.edit_key, *exports.prepared(reading, None, []))
    return upload


def delete(id: str) -> None:
    """Deleting an upload that is already gone is not an error."""
    require_sign_in("delete an upload")
    with suppress(InputError):
        store.remove(load(id).workspace.edit_key)


def purge_expired() -> int:
    """It says how many there were."""
    for path in _cache_folder().glob("*.npz"):
        _adopt(path)
    return store.remove_expired()


def _require_enabled() -> None:
    if not config().uploads:
        raise InputError("Uploads are turned off on this server.")


def _digest(id: str) -> str:
    """Only this is stored, so that the store gives no id away."""
    return hashlib.sha256(id.encode(errors="replace")).hexdigest()


def _key(digest: str) -> str:
    return digest[:32]


def _create(digest: str, expires_at: datetime, reading: Reading) -> Workspace:
    upload = Workspace(name=_key(digest), kind="exports", links=(), edit_key=_key(digest), expires_at=expires_at)
    return store.create(upload, [exports.prepared(reading, None, [])])


def _cache_folder() -> Path:
    return config().cache / "uploads"


def _adopt(path: Path) -> None:
    """Moves a cached upload into the store. One that cannot be read goes when it would have expired."""
    if not os.access(path, os.R_OK):
        return
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as arrays:
            expires_at = datetime.fromisoformat(str(arrays["expires_at"]))
            reading = unpacked(arrays) if arrays["version"] in CACHED_VERSIONS else None
    except FileNotFoundError:
        return
    except UNREADABLE:
        expires_at, reading = datetime.fromtimestamp(path.stat().st_mtime, UTC) + config().upload_lifetime, None
    if reading and expires_at > now():
        # Another worker may get there first.
        with suppress(InputError):
            _create(path.stem, expires_at, reading)
    if expires_at <= now() or store.upload(_key(path.stem)):
        with suppress(OSError):
            path.unlink()
