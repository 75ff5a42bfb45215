"""Renewing one cached file: when to try, and what to keep."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from filelock import Timeout

from data_sources.config import DataConfig
from data_sources.fetching import checks
from data_sources.fetching.cache import Attempt, Copy, Record, Slot, digest
from data_sources.fetching.download import TOTAL_SECONDS, DownloadError, is_web_page
from data_sources.fetching.origin import Origin, origin_of
from data_sources.source import FormatError, PublishedFile, Source

Outcome = Literal["updated", "unchanged", "failed"]

# The first and the longest wait after a failure, in seconds. Each further failure doubles it.
BACK_OFF = (30, 900)
THROTTLED_BACK_OFF = (300, 3600)
LONGEST_RETRY_AFTER = 6 * 3600


def now() -> datetime:
    return datetime.now(UTC)


def refresh_interval() -> timedelta:
    return DataConfig.current().refresh_interval


@dataclass(frozen=True)
class CachedFile:
    """A published file with its origin and its place in the cache, as the environment gave them."""

    file: PublishedFile
    origin: Origin
    slot: Slot

    @classmethod
    def of(cls, source: Source, file: PublishedFile) -> "CachedFile":
        folder = file.folder or source.id
        return cls(file, origin_of(folder, file), Slot.of(folder, file.name))

    def last_attempt(self, record: Record) -> Attempt | None:
        """The last attempt, unless the origin, or the file in a mirror folder, has changed since."""
        attempt = record.attempt
        return attempt if attempt and (attempt.origin, attempt.stamp) == (self.origin.id, self.origin.stamp()) else None

    def is_due(self, interval: timedelta | None) -> bool:
        """With no interval, a good copy is final."""
        attempt = self.last_attempt(self.slot.record())
        if attempt is None or attempt.at > now():
            return True
        if attempt.retry_at:
            return now() >= attempt.retry_at
        return interval is not None and now() - attempt.at >= interval

    def refresh(self, *, progress: bool = False, force: bool = False) -> tuple[Outcome, str | None]:
        """Try the origin now, and say what happened and why. `force` accepts a smaller, cut or conflicting file."""
        asked = now()
        try:
            with self.slot.lock(timeout=TOTAL_SECONDS):
                record = self.slot.record()
                attempt = self.last_attempt(record)
                if attempt and asked < attempt.at <= now() and not force:
                    # Another process tried while this one waited for the lock.
                    return "failed" if attempt.problem else "unchanged", attempt.problem
                return self._renew(record, progress, force)
        except Timeout:
            problem = "another process has kept the cache locked"
        except OSError as error:
            problem = f"the cache folder cannot be written ({error.strerror}); set MAST_CACHE to one that can"
        self.slot.remember(self._failure(self.slot.record(), self.origin.stamp(), problem))
        return "failed", problem

    def _renew(self, record: Record, progress: bool, force: bool) -> tuple[Outcome, str | None]:
        good = record.good if record.good and self.slot.content(record.good) is not None else None
        stamp = self.origin.stamp()
        try:
            copy, content = self._get(good, progress, force)
        except DownloadError as error:
            failure = self._failure(record, stamp, str(error), error.throttled_for).model_copy(
                update={"absent": error.absent}
            )
        except FormatError as error:
            failure = self._failure(record, stamp, f"{self.file.name} {error}")
        else:
            self.slot.save(Record(good=copy, attempt=Attempt(origin=self.origin.id, stamp=stamp, at=now())), content)
            return "unchanged" if content is None else "updated", None
        self.slot.save(Record(good=good, attempt=failure))
        return "failed", failure.problem

    def _get(self, good: Copy | None, progress: bool, force: bool) -> tuple[Copy, bytes | None]:
        """The copy to keep, and its bytes if they are new."""
        own = good if good and good.origin == self.origin.id else None
        got = self.origin.get(own.etag if own else None, progress)
        content = got.content or b""
        ended_line = content.endswith(b"\n")
        is_unended_csv = content and not ended_line and self.file.name.endswith(".csv") and not is_web_page(content)
        if own and not force and is_unended_csv:
            # A condensed copy no longer has its rows.
            rows = b"\n" * own.ended_line if self.file.condense else self.slot.content(own)
            checks.require_whole_rows(content, rows or b"")
        if got.content is not None and (condense := self.file.condense):
            content = checks.checked(lambda new: condense(new, self.slot.content(good) if good else None), content)
        sha256 = digest(content)
        if good and (got.content is None or sha256 == good.sha256):
            return good.model_copy(update={"origin": self.origin.id, "etag": got.etag, "fetched_at": now()}), None
        extent = checks.measure(checks.read_checked(self.file, content))
        if own and not force:
            checks.require_no_loss(extent, own.extent)
            checks.require_no_new_conflicts(extent, own.extent)
        copy = Copy(
            sha256=sha256,
            size=len(content),
            origin=self.origin.id,
            etag=got.etag,
            fetched_at=now(),
            extent=extent,
            ended_line=ended_line,
        )
        return copy, content

    def _failure(self, record: Record, stamp: str | None, problem: str, throttled_for: float | None = None) -> Attempt:
        previous = self.last_attempt(record)
        failures = previous.failures if previous else 0
        first, longest = BACK_OFF if throttled_for is None else THROTTLED_BACK_OFF
        wait = max(min(first * 2**failures, longest), min(throttled_for or 0, LONGEST_RETRY_AFTER))
        retry_at = now() + timedelta(seconds=wait)
        return Attempt(
            origin=self.origin.id, stamp=stamp, at=now(), problem=problem, failures=failures + 1, retry_at=retry_at
        )


def cached_files(source: Source, level: str) -> list[CachedFile]:
    return [CachedFile.of(source, file) for file in source.levels[level].files]


def files_in_use(source: Source) -> list[CachedFile]:
    """Those of every level, but for one that is fetched on demand and that nobody has yet got."""
    files = (
        file
        for name, level in source.levels.items()
        for file in cached_files(source, name)
        if not level.on_demand or file.slot.record().good
    )
    return list(dict.fromkeys(files))
