"""Uploads, kept in the cache folder so that every worker sees them. Only counts are stored, never a file's rows."""

import hashlib
import json
import math
import os
import re
import secrets
import zipfile
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from filelock import FileLock

from data_sources.archive import Archive
from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import DataError, InputError
from data_sources.fetching.cache import cache_folder
from data_sources.files import Reading
from data_sources.regions import Parent, Region

FORMAT_VERSION = 2
# Version 2 added parents, groups and suppressed cells, and a file without them reads as having none.
READABLE_VERSIONS = (1, 2)
DEFAULT_HOURS = 24
DEFAULT_QUOTA_MB = 1024

_LONGEST_HOURS = 24 * 366 * 10
_ID = re.compile(r"[0-9a-f]{32}")
_UNREADABLE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
_GONE = "That upload does not exist: it has expired or was deleted, or the link is incomplete. Upload the file again."


@dataclass(frozen=True)
class Upload:
    """Whoever knows the id can read and delete the upload."""

    id: str
    expires_at: datetime
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    suggested_incomplete_days: int
    dataset: Dataset

    @cached_property
    def archive(self) -> Archive:
        return Archive.of(self.dataset)


def enabled() -> bool:
    return os.environ.get("MAST_UPLOADS", "").strip().lower() not in {"off", "0", "false", "no"}


def lifetime() -> timedelta:
    return timedelta(hours=min(_setting("MAST_UPLOAD_HOURS", DEFAULT_HOURS), _LONGEST_HOURS))


def quota() -> int:
    """The space for all uploads together, in bytes."""
    return int(_setting("MAST_UPLOAD_QUOTA_MB", DEFAULT_QUOTA_MB) * 2**20)


def save(reading: Reading) -> Upload:
    _require_enabled()
    upload = Upload(
        secrets.token_hex(16),
        _now() + lifetime(),
        reading.summary,
        reading.warnings,
        reading.suggested_incomplete_days,
        reading.dataset,
    )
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
        upload = _read(path, id) if path.is_file() else None
    except _UNREADABLE:
        upload = None
    if upload is None or upload.expires_at <= _now():
        raise InputError(_GONE)
    return upload


def delete(id: str) -> None:
    """Deleting an upload that is already gone is not an error."""
    _path(id).unlink(missing_ok=True)
    _read.cache_clear()


def purge_expired() -> int:
    """Remove expired and unreadable uploads, and say how many there were."""
    if not _folder().is_dir():
        return 0
    with _lock():
        return _purge()


def _now() -> datetime:
    return datetime.now(UTC)


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    with suppress(ValueError):
        if 0 < (number := float(text or default)) < math.inf:
            return number
    raise DataError(f"{name} must be a positive number, not {text!r}.")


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
    partial = path.with_suffix(".part")
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            _write(file, upload)
        if partial.stat().st_size + sum(map(_size, _folder().glob("*.npz"))) > quota():
            raise InputError(
                f"The {quota() / 2**20:,.4g} MB that this server keeps for uploads has no room for this one. "
                "Delete an earlier upload, or try again when some have expired."
            )
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def _purge() -> int:
    # Writers hold the lock, so a partial file seen under it was left by one that died.
    dead = [*_folder().glob("*.part"), *filter(_has_expired, _folder().glob("*.npz"))]
    for path in dead:
        path.unlink(missing_ok=True)
    if dead:
        _read.cache_clear()
    return len(dead)


def _has_expired(path: Path) -> bool:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _expiry(arrays) <= _now()
    except _UNREADABLE:
        return True


def _expiry(arrays: Any) -> datetime:
    if arrays["version"] not in READABLE_VERSIONS:
        raise ValueError("another format version")
    return datetime.fromisoformat(str(arrays["expires_at"]))


def _write(file: IO[bytes], upload: Upload) -> None:
    signals, source = upload.dataset.signals.values(), upload.dataset.provenance
    about = {
        "title": source.title,
        "summary": upload.summary,
        "warnings": upload.warnings,
        "notes": source.notes,
        "suggested_incomplete_days": upload.suggested_incomplete_days,
        "regions": [asdict(region) for region in upload.dataset.regions.values()],
        "signals": [[s.name, s.label, s.cadence, s.unit, list(s.values.columns)] for s in signals],
        "level": source.level,
        "strata": [{group: list(own.values.columns) for group, own in s.strata.items()} for s in signals],
    }
    arrays: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "expires_at": upload.expires_at.isoformat(),
        "about": np.frombuffer(json.dumps(about).encode(), np.uint8),
    }
    for number, signal in enumerate(signals):
        arrays[f"dates{number}"] = signal.values.index.to_numpy()
        strata = {f"{number}-{place}": own for place, own in enumerate(signal.strata.values())}
        for key, own in ({f"{number}": signal} | strata).items():
            arrays[f"values{key}"] = own.values.to_numpy(float)
            if own.suppressed is not None:
                arrays[f"suppressed{key}"] = own.suppressed.to_numpy(bool)
    np.savez_compressed(file, allow_pickle=False, **arrays)


@lru_cache(maxsize=4)
def _read(path: Path, id: str) -> Upload:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        expires_at = _expiry(arrays)
        about = json.loads(arrays["about"].tobytes())
        signals = {own[0]: _signal(arrays, about, number) for number, own in enumerate(about["signals"])}
    regions, days = {region["name"]: _region(region) for region in about["regions"]}, about["suggested_incomplete_days"]
    source = Provenance(
        FILE, about["title"], notes=tuple(about["notes"]), level=about.get("level", ""), incomplete_days=days
    )
    return Upload(
        id, expires_at, tuple(about["summary"]), tuple(about["warnings"]), days, Dataset(signals, regions, source)
    )


def _signal(arrays: Any, about: dict[str, Any], number: int) -> Signal:
    name, label, cadence, unit, columns = about["signals"][number]
    dates = pd.DatetimeIndex(arrays[f"dates{number}"], name="date", freq="infer")

    def stored(key: str, regions: list[str]) -> Signal:
        hidden = pd.DataFrame(arrays[f"suppressed{key}"], dates, regions) if f"suppressed{key}" in arrays else None
        return Signal(
            name, label, pd.DataFrame(arrays[f"values{key}"], dates, regions), cadence, unit, suppressed=hidden
        )

    groups = about["strata"][number] if "strata" in about else {}
    strata = {group: stored(f"{number}-{place}", regions) for place, (group, regions) in enumerate(groups.items())}
    return replace(stored(f"{number}", columns), strata=strata)


def _region(stored: dict[str, Any]) -> Region:
    parents = tuple(Parent(*one) for one in stored.get("parents", ()))
    sizes = tuple((group, size) for group, size in stored.get("group_populations", ()))
    return replace(Region(**stored), parents=parents, group_populations=sizes)
