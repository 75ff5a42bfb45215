"""Getting the files that a caller needs now, waiting no longer than it can afford."""

import os
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from threading import BoundedSemaphore, Lock, Thread

from data_sources.fetching.cache import SlotRecord
from data_sources.fetching.origin import is_remote
from data_sources.fetching.refresh import CachedFile, now

MOST_WAITING = 32

_process_start = now()
_lock, _places = Lock(), BoundedSemaphore(MOST_WAITING)
_downloads: dict[Hashable, tuple[Thread, float]] = {}


def _forget_parents_threads() -> None:
    global _lock
    _lock = Lock()
    _downloads.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parents_threads)


def current_records(
    files: Sequence[CachedFile], progress: bool, timeout: float | None, is_aside: bool = False
) -> list[SlotRecord]:
    """Each file's record, after fetching those with no good copy from the present origin.

    A caller with a limit to its `timeout` never waits for the download of an optional file, nor on an origin whose
    last answer was a failure. Where the files are wanted only as an aside to another source, it waits for no
    download, and nobody starts that of an optional one.
    """
    records = [file.slot.record() for file in files]
    needed = [
        (file, record)
        for file, record in zip(files, records, strict=True)
        if _needs_fetching(file, record) and not (is_aside and file.file.optional and is_remote(file.origin))
    ]
    if not needed:
        return records
    if timeout is None:
        for file, _ in needed:
            file.refresh(progress=progress)
    else:
        if any(_failed_lately(file, record) for file, record in needed if not file.file.optional):
            timeout = 0
        # The timeout runs from the download's start, so only the first visitor waits for a server that hangs.
        downloads = [(file, in_background(file, partial(file.refresh, progress=progress))) for file, _ in needed]
        for file, download in downloads:
            if not ((is_aside or file.file.optional) and is_remote(file.origin)):
                wait_for(*download, timeout)
    return [file.slot.record() for file in files]


def wait_for(download: Thread, started: float, timeout: float) -> None:
    """When many are waiting already, the next does not, or they would take all of a server's threads."""
    if _places.acquire(blocking=False):
        download.join(max(0, started + timeout - time.monotonic()))
        _places.release()


def _needs_fetching(file: CachedFile, record: SlotRecord) -> bool:
    if record.good and record.good.origin == file.origin.id:
        return file.origin.stamp() is not None and file.last_attempt(record) is None
    retry_at = record.attempt and record.attempt.retry_at
    return not (_failed_lately(file, record) and retry_at and now() < retry_at)


def _failed_lately(file: CachedFile, record: SlotRecord) -> bool:
    """A new process tries for itself: its user may have just mended the cause."""
    attempt = file.last_attempt(record)
    return bool(attempt and attempt.problem and attempt.at >= _process_start)


def in_background(key: Hashable, fetch: Callable[[], object]) -> tuple[Thread, float]:
    """The one thread that is fetching this, and when it started.

    An executor's threads would keep the process from exiting while a publisher hangs.
    """
    with _lock:
        if key not in _downloads or not _downloads[key][0].is_alive():
            thread = Thread(target=fetch, name="mast-download", daemon=True)
            thread.start()
            _downloads[key] = thread, time.monotonic()
        return _downloads[key]
