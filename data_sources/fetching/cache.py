"""The cache: for each published file, its last good copy and a record of the last attempt to renew it."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from data_sources.atomic import write_atomically
from data_sources.config import DataConfig

FORMAT_VERSION = 1


def cache_folder() -> Path:
    """MAST_CACHE, or the user's own cache folder. It may not exist yet."""
    return DataConfig.current().cache


class Extent(BaseModel, frozen=True):
    """How much a file holds, to compare with its next version. `vintage_ends` has each vintage's last date."""

    sizes: dict[str, int]
    last_dates: dict[str, date]
    conflicts: tuple[str, ...]
    vintage_ends: dict[str, tuple[date, ...]] = {}


class Copy(BaseModel, frozen=True):
    """A good copy. `fetched_at` is when its origin last gave or confirmed it.

    `ended_line` says that the download's last line had its end. `refused` says what was wrong with each signal
    that stands as an earlier download had it.
    """

    sha256: str
    size: int
    origin: str
    etag: str | None
    fetched_at: datetime
    extent: Extent
    ended_line: bool = False
    refused: dict[str, str] = {}


class Attempt(BaseModel, frozen=True):
    """One try at an origin. `stamp` is the state of a mirror folder's file at the time.

    `absent` says that the origin had no such file.
    """

    origin: str
    stamp: str | None
    at: datetime
    problem: str | None = None
    retry_at: datetime | None = None
    absent: bool = False


class SlotRecord(BaseModel, frozen=True):
    good: Copy | None = None
    attempt: Attempt | None = None


# Failures that a full or read-only cache could not take: this process must still report them.
_unsaved: dict[Path, Attempt] = {}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class Slot:
    """One file's folder. Writers hold its lock; readers need none, as a copy is whole before a record names it."""

    folder: Path

    @classmethod
    def of(cls, source: str, name: str) -> "Slot":
        return cls(cache_folder() / f"v{FORMAT_VERSION}/{source}/{name}")

    def lock(self, timeout: float) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "lock", timeout=timeout)

    def record(self) -> SlotRecord:
        """What is cached. A damaged record, or one whose copy is gone or cut short, counts as nothing."""
        try:
            record = SlotRecord.model_validate_json((self.folder / "record.json").read_bytes())
            if record.good and self._path(record.good).stat().st_size != record.good.size:
                record = SlotRecord()
        except (OSError, ValidationError):
            record = SlotRecord()
        unsaved = _unsaved.get(self.folder)
        if unsaved and not (record.attempt and record.attempt.at > unsaved.at):
            return SlotRecord(good=record.good, attempt=unsaved)
        return record

    def content(self, copy: Copy) -> bytes | None:
        """The copy's bytes; None if they are damaged, or were replaced a moment ago."""
        try:
            content = self._path(copy).read_bytes()
        except OSError:
            return None
        return content if digest(content) == copy.sha256 else None

    def save(self, record: SlotRecord, content: bytes | None = None) -> None:
        if record.good and content is not None:
            write_atomically(self._path(record.good), content)
        write_atomically(self.folder / "record.json", record.model_dump_json(indent=1).encode())
        _unsaved.pop(self.folder, None)
        for path in self.folder.glob("*.data"):
            if record.good and path != self._path(record.good):
                with suppress(OSError):
                    path.unlink()

    def discard(self, copy: Copy) -> None:
        """Remove a damaged copy, so that it is fetched again."""
        with suppress(OSError):
            if digest(self._path(copy).read_bytes()) != copy.sha256:
                self._path(copy).unlink()

    def settle(self) -> None:
        """Put the good copy where it belongs. Most belong where they are."""

    def notes(self) -> list[str]:
        """What a reader should be told about where the good copy is."""
        return []

    def remember(self, attempt: Attempt) -> None:
        _unsaved[self.folder] = attempt

    def _path(self, copy: Copy) -> Path:
        return self.folder / f"{copy.sha256[:16]}.data"
