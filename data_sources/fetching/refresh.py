"""Renewing one cached file: when to try, and what to keep."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from filelock import Timeout

from data_sources.config import DataConfig
from data_sources.fetching import bundle, checks, keeping
from data_sources.fetching.cache import Attempt, Copy, Extent, Slot, SlotRecord, digest
from data_sources.fetching.download import TOTAL_SECONDS, DownloadError, is_web_page
from data_sources.fetching.origin import Origin, origin_of
from data_sources.fetching.vintage_slot import VintageSlot
from data_sources.source import FormatError, PublishedFile, Source

Outcome = Literal["updated", "unchanged", "failed"]

# Seconds for which an origin that has failed is left alone: less where there is no copy to show meanwhile.
PAUSE_WITH_COPY, PAUSE_WITHOUT_COPY = 300, 60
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
        is_kept = source.live and file.vintages_kept
        slot = VintageSlot.of_file(folder, file) if is_kept else Slot.of(folder, file.name)
        return cls(file, origin_of(folder, file), slot)

    def last_attempt(self, record: SlotRecord) -> Attempt | None:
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
        self.slot.remember(self._failure(self.slot.record().good, self.origin.stamp(), problem))
        return "failed", problem

    def _renew(self, record: SlotRecord, progress: bool, force: bool) -> tuple[Outcome, str | None]:
        good = record.good if record.good and self.slot.content(record.good) is not None else None
        stamp = self.origin.stamp()
        try:
            copy, content = self._get(good, progress, force)
        except DownloadError as error:
            failure = self._failure(good, stamp, str(error), error.retry_after, error.absent)
        except FormatError as error:
            failure = self._failure(good, stamp, f"{self.file.name} {error}")
        else:
            self.slot.save(
                SlotRecord(good=copy, attempt=Attempt(origin=self.origin.id, stamp=stamp, at=now())), content
            )
            return "unchanged" if content is None else "updated", None
        self.slot.save(SlotRecord(good=good, attempt=failure))
        return "failed", failure.problem

    def _get(self, good: Copy | None, progress: bool, force: bool) -> tuple[Copy, bytes | None]:
        """The copy to keep, and its bytes if they are new."""
        previous = good if good and good.origin == self.origin.id else None
        got = self.origin.get(previous.etag if previous and not force else None, progress)
        content = got.content or b""
        ended_line = content.endswith(b"\n")
        is_unended_csv = content and not ended_line and self.file.name.endswith(".csv") and not is_web_page(content)
        if previous and not force and is_unended_csv:
            # A condensed copy no longer has its rows.
            ending = b"\n" if previous.ended_line else b""
            rows = ending if self.file.condense else bundle.unpacked(self.slot.content(previous) or b"").download
            checks.require_whole_rows(content, rows)
        confirmed = {"origin": self.origin.id, "etag": got.etag, "fetched_at": now()}
        if good and got.content is None:
            return good.model_copy(update=confirmed), None
        if self.file.condense:
            content = checks.checked(self.file.condense, content)
        older = self.slot.content(good) if good and isinstance(self.slot, VintageSlot) else None
        merged = keeping.merge(self.file, older, content) if older else content
        if good and digest(merged) == good.sha256:
            return good.model_copy(update=confirmed), None
        extent, refused = self._extent(merged), {}
        if previous and not force:
            faults = checks.faults_by_signal(extent, previous.extent)
            if older and 0 < len(faults) < len(previous.extent.last_dates):
                # One signal's fault is no reason to go without the others' newer figures.
                merged, refused = keeping.merge(self.file, older, content, faults), faults
                extent = self._extent(merged)
            checks.require_sound(extent, previous.extent)
        copy = Copy(
            sha256=digest(merged),
            size=len(merged),
            origin=self.origin.id,
            etag=got.etag,
            fetched_at=now(),
            extent=extent,
            ended_line=ended_line,
            refused=refused,
        )
        return copy, None if good and copy.sha256 == good.sha256 else merged

    def _extent(self, content: bytes) -> Extent:
        keeping.set_aside(self.file, digest(content), contents := keeping.read(self.file, content))
        return checks.measure(contents)

    def _failure(
        self, good: Copy | None, stamp: str | None, problem: str, retry_after: float = 0, absent: bool = False
    ) -> Attempt:
        pause = max(PAUSE_WITH_COPY if good else PAUSE_WITHOUT_COPY, min(retry_after, LONGEST_RETRY_AFTER))
        retry_at = now() + timedelta(seconds=pause)
        return Attempt(origin=self.origin.id, stamp=stamp, at=now(), problem=problem, retry_at=retry_at, absent=absent)


def cached_files(source: Source, level: str) -> list[CachedFile]:
    files = [CachedFile.of(source, file) for file in source.levels[level].files]
    for file in files:
        file.slot.settle()
    return files


def files_in_use(source: Source) -> list[CachedFile]:
    """Those of every level, but for one that is fetched on demand and that nobody has yet got."""
    files = (
        file
        for name, level in source.levels.items()
        for file in cached_files(source, name)
        if not level.on_demand or file.slot.record().good
    )
    return list(dict.fromkeys(files))
