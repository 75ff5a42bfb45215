"""A round of keeping a running server's live sources fresh."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from data_sources.fetching.refresh import CachedFile

log = logging.getLogger(__name__)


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
