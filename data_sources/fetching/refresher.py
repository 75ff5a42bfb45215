"""The thread that keeps a running server's live sources fresh."""

import logging
import os
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from threading import Thread

from filelock import FileLock, Timeout

from data_sources.fetching.cache import cache_folder
from data_sources.fetching.refresh import CachedFile, refresh_interval

LOOK_EVERY_SECONDS = 30

log = logging.getLogger(__name__)

# By process id, since a forked worker inherits this but not the thread.
_threads: dict[int, Thread] = {}


def start(files: Callable[[], Sequence[CachedFile]]) -> None:
    """`files` is asked before each round."""
    arguments = (files, cache_folder(), refresh_interval())
    thread = Thread(target=_run, args=arguments, name="mast-refresher", daemon=True)
    if _threads.setdefault(os.getpid(), thread) is thread:
        thread.start()


def refresh_due(files: Sequence[CachedFile], folder: Path, interval: timedelta) -> None:
    """One round, unless another worker is in the middle of its own."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / "refresher.lock", timeout=0):
            for file in files:
                if file.is_due(interval) and (problem := file.refresh()[1]):
                    log.warning("Could not refresh %s: %s", file.slot.folder.parent.name, problem)
    except Timeout:
        return


def _run(files: Callable[[], Sequence[CachedFile]], folder: Path, interval: timedelta) -> None:
    while True:
        try:
            refresh_due(files(), folder, interval)
        except Exception:
            # If this thread died, the figures would grow old unnoticed.
            log.exception("The refresh of live sources failed")
        time.sleep(min(LOOK_EVERY_SECONDS, interval.total_seconds()))
