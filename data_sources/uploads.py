"""Uploads, kept in the cache folder so that every worker sees them. Only counts are stored, never a file's rows."""

import hashlib
import io
import os
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache, partial
from pathlib import Path
from threading import Lock
from typing import IO, Any

import numpy as np
from filelock import FileLock

from data_sources.config import DataConfig
from data_sources.errors import DataError, InputError
from data_sources.fetching.cache import cache_folder, once_closed
from data_sources.files import Reading
from data_sources.packing import UNREADABLE, packed, unpacked

FORMAT_VERSION = 3
# Version 2 added parents, groups, suppressed cells, read options and vintages, and a file without them reads as having
# none. Version 3 added the spec's new fields, and keeps a line list's counts without their zeros.
READABLE_VERSIONS = (1, 2, 3)
# A process holds one upload of this size at a time.
LARGE_CELLS = 4_000_000

_ID = re.compile(r"[0-9a-f]{32}")
_unpacking = [Lock() for _ in range(16)]
_GONE = "That upload does not exist: it has expired or was deleted, or the link is incomplete. Upload the file again."


@dataclass(frozen=True)
class Upload:
    """Whoever knows the id can read and delete the upload."""

    id: str
    expires_at: datetime
    reading: Reading

    dataset = property(lambda self: self.reading.dataset)
    archive = property(lambda self: self.reading.archive)
    summary = property(lambda self: self.reading.summary)
    warnings = property(lambda self: self.reading.warnings)
    suggested_incomplete_days = property(lambda self: self.reading.suggested_incomplete_days)


def enabled() -> bool:
    return DataConfig.current().uploads


def lifetime() -> timedelta:
    return DataConfig.current().upload_lifetime


def quota() -> int:
    """The space for all uploads together, in bytes."""
    return int(DataConfig.current().upload_quota_mb * 2**20)


def save(reading: Reading) -> Upload:
    _require_enabled()
    upload = Upload(secrets.token_hex(16), _now() + lifetime(), reading)
    try:
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with _lock():
            _purge()
            _store(upload)
    except OSError as error:
        raise DataError(f"The server could not store the upload: {error.strerror}.") from error
    return upload


def load(id: str) -> Upload:
    _require_enabled()
    path = _path(id)
    try:
        # A page makes several requests at once, and each would unpack its own copy.
        with _unpacking[hash(id) % len(_unpacking)]:
            upload = _read(path, id) if path.is_file() else None
    except UNREADABLE:
        upload = None
    if upload is None or upload.expires_at <= _now():
        raise InputError(_GONE)
    return upload


def delete(id: str) -> None:
    """Deleting an upload that is already gone is not an error."""
    try:
        once_closed(partial(_path(id).unlink, missing_ok=True))
    except OSError as error:
        raise DataError(f"The server could not delete the upload: {error.strerror}. Try again.") from error
    _read.cache_clear()


def purge_expired() -> int:
    """Remove expired uploads, and say how many there were."""
    if not _folder().is_dir():
        return 0
    with _lock():
        return _purge()


def _now() -> datetime:
    return datetime.now(UTC)


def _require_enabled() -> None:
    if not enabled():
        raise InputError("Uploads are turned off on this server.")


def _folder() -> Path:
    return cache_folder() / "uploads"


def _lock() -> FileLock:
    return FileLock(_folder() / "lock", mode=0o600)


def _path(id: str) -> Path:
    if not _ID.fullmatch(id):
        raise InputError(_GONE)
    # Hashed, so that a listing of the folder or a logged path gives no id away.
    return _folder() / f"{hashlib.sha256(id.encode()).hexdigest()}.npz"


def _store(upload: Upload) -> None:
    path = _path(upload.id)
    draft = path.with_suffix(".part")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            _write(file, upload)
        if draft.stat().st_size + sum(map(_size, _folder().glob("*.npz"))) > quota():
            raise InputError(
                f"The {quota() / 2**20:,.4g} MB that this server keeps for uploads has no room for this one. "
                "Delete an earlier upload, or try again when some have expired."
            )
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def _purge() -> int:
    # Writers hold the lock, so a partial file seen under it was left by one that died.
    dead = [*_folder().glob("*.part"), *filter(_has_expired, _folder().glob("*.npz"))]
    for path in dead:
        # One that is open, on Windows, goes the next time.
        with suppress(OSError):
            path.unlink()
    if dead:
        _read.cache_clear()
    return len(dead)


def _has_expired(path: Path) -> bool:
    """One that cannot be read may be of a later release, so it goes by its stated expiry, or else by its age."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _expiry(arrays) <= _now()
    except UNREADABLE:
        with suppress(FileNotFoundError):
            return datetime.fromtimestamp(path.stat().st_mtime, UTC) + lifetime() <= _now()
        return False


def _expiry(arrays: Any) -> datetime:
    return datetime.fromisoformat(str(arrays["expires_at"]))


def _write(file: IO[bytes], upload: Upload) -> None:
    head: dict[str, Any] = {"version": FORMAT_VERSION, "expires_at": upload.expires_at.isoformat()}
    np.savez_compressed(file, allow_pickle=False, **head, **packed(upload.reading))


@lru_cache(maxsize=4)
def _read(path: Path, id: str) -> Upload:
    # Closed before it is unpacked, so that it can be deleted meanwhile.
    with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as arrays:
        if arrays["version"] not in READABLE_VERSIONS:
            raise ValueError("another format version")
        upload = Upload(id, _expiry(arrays), unpacked(arrays))
    if upload.reading.cells > LARGE_CELLS:
        _read.cache_clear()
    return upload
