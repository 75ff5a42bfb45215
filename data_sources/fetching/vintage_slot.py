"""A live source's copies hold vintages that its publisher may never give again, so they are kept in MAST_DATA."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from data_sources.config import DataConfig
from data_sources.fetching import checks, keeping
from data_sources.fetching.cache import FORMAT_VERSION, Copy, Slot, SlotRecord, digest
from data_sources.source import PublishedFile

LOCK_SECONDS, PAUSE_SECONDS = 30, 60

# By the folder in MAST_DATA: when this process last failed to write there, and why.
_failures: dict[Path, tuple[float, str]] = {}


@dataclass(frozen=True)
class VintageSlot(Slot):
    """A slot in the cache whose good copy moves on to `kept`. One that cannot be moved is used where it is."""

    file: PublishedFile
    data: Path
    kept: Slot

    @classmethod
    def of_file(cls, source: str, file: PublishedFile) -> "VintageSlot":
        data = DataConfig.current().data
        kept = Slot(data / f"vintages/v{FORMAT_VERSION}/{source}/{file.name}")
        return cls(Slot.of(source, file.name).folder, file, data, kept)

    def record(self) -> SlotRecord:
        cached = super().record()
        return cached if cached.good else SlotRecord(good=self.kept.record().good, attempt=cached.attempt)

    def content(self, copy: Copy) -> bytes | None:
        return super().content(copy) or self.kept.content(copy)

    def discard(self, copy: Copy) -> None:
        super().discard(copy)
        self.kept.discard(copy)

    def save(self, record: SlotRecord, content: bytes | None = None) -> None:
        if record.good is None or (content is None and self._confirm(record.good)):
            super().save(SlotRecord(attempt=record.attempt))
        else:
            super().save(record, content or self.content(record.good))
            self._move(is_new=content is not None)

    def settle(self) -> None:
        """Move a copy that an earlier release, an interruption or an unwritable MAST_DATA left in the cache."""
        failure = _failures.get(self.kept.folder)
        if super().record().good and not (failure and time.monotonic() < failure[0] + PAUSE_SECONDS):
            # Whoever holds the lock moves it on saving.
            with suppress(OSError), self.lock(timeout=0):
                self._move()

    def notes(self) -> list[str]:
        if not ((failure := _failures.get(self.kept.folder)) and super().record().good):
            return []
        return [
            f"The MAST_DATA folder cannot be written ({failure[1]}), so new vintages of {self.file.name} are only in "
            "the cache, and would be lost with it. Set MAST_DATA to a folder that can."
        ]

    def add(self, copy: Copy, content: bytes, is_new: bool = False) -> None:
        for folder in (self.data, self.data / "vintages"):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self.kept.lock(timeout=LOCK_SECONDS):
            self._keep(copy, content, is_new)

    def _confirm(self, copy: Copy) -> bool:
        """Whether these bytes are kept already. If so only their record is written, as it is at every check."""
        held = self.kept.record().good
        if held and held != copy and held.sha256 == copy.sha256:
            with suppress(OSError), self.kept.lock(timeout=LOCK_SECONDS):
                if self.kept.record().good == held:
                    self.kept.save(SlotRecord(good=copy))
        return self.kept.record().good == copy

    def _move(self, is_new: bool = False) -> None:
        """The cache lets go only once MAST_DATA has it all, so a move that is cut off is simply made again."""
        record = super().record()
        if not (record.good and (content := super().content(record.good))):
            return
        try:
            self.add(record.good, content, is_new)
        except OSError as error:
            _failures[self.kept.folder] = time.monotonic(), error.strerror or "another process has kept it locked"
            return
        _failures.pop(self.kept.folder, None)
        super().save(SlotRecord(attempt=record.attempt))
        for path in self.folder.glob("*.data"):
            with suppress(OSError):
                path.unlink()

    def _keep(self, copy: Copy, content: bytes, is_new: bool) -> None:
        """Adds to what is kept, which may have weeks that the cache never saw. Only a new download can end earlier."""
        held = self.kept.record().good
        # By their own hashes, so that a damaged record loses nothing.
        whole = (one for path in self.kept.folder.glob("*.data") if digest(one := path.read_bytes())[:16] == path.stem)
        for other in whole:
            if held and held.sha256 == digest(other) and not is_new and _recency(held) > _recency(copy):
                copy, content = held, keeping.merge(self.file, content, other)
            else:
                content = keeping.merge(self.file, other, content)
        if (sha256 := digest(content)) != copy.sha256:
            extent = checks.measure(keeping.read(self.file, content))
            copy = copy.model_copy(update={"sha256": sha256, "size": len(content), "extent": extent})
        self.kept.save(SlotRecord(good=copy), content)
        _flush(self.kept.folder)


def _recency(copy: Copy) -> tuple[date, datetime]:
    return max(copy.extent.last_dates.values()), copy.fetched_at


def _flush(folder: Path) -> None:
    """So that the renames outlast a power cut. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
