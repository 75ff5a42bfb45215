"""Costly work takes turns on one thread of each worker, and those who want the same work share one run."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from contextvars import copy_context
from threading import BoundedSemaphore, Lock
from typing import Any, NamedTuple

from cachetools import TTLCache
from filelock import FileLock

from data_sources import DataError
from mast_dashboard.caching import MOST_CELLS, clear_caches
from mast_dashboard.config import config

# In each worker. Every request that waits takes one of its threads.
MOST_JOBS, MOST_WAITING = 4, 24
RETRY_SECONDS = 10
# A job that nobody has asked after for so long is not started. A page asks every second.
ABANDONED_SECONDS = 3
# How long an answer waits for a page's next look.
ANSWER_SECONDS = 15
TICK_SECONDS = 0.2


class BusyError(DataError):
    def __init__(self) -> None:
        super().__init__(f"The server is busy with other large requests. Try again in {RETRY_SECONDS} seconds.")


class Waiting(NamedTuple):
    """In place of an answer that is not ready. With no job `ahead`, it is under way."""

    ahead: int


_executor = ThreadPoolExecutor(1, "costly work")
_lock, _places = Lock(), BoundedSemaphore(MOST_WAITING)
_pending: dict[Hashable, Future[Any]] = {}
_finished: TTLCache[Hashable, Future[Any]] = TTLCache(2 * MOST_JOBS, ANSWER_SECONDS)
_wanted_at: dict[Hashable, float] = {}


def answer(key: Hashable, work: Callable[[], Any], cells: int, keeps_waiting: Callable[[], bool]) -> Any:
    """What `work` gives, or any recent run under the same `key`; or else `Waiting`."""
    if not _places.acquire(blocking=False):
        raise BusyError
    try:
        while not wait([job := _joined(key, work, cells)], TICK_SECONDS).done:
            if not keeps_waiting():
                with _lock:
                    return Waiting([*_pending, key].index(key) if key in _pending else 0)
        return job.result()
    finally:
        _places.release()


def is_idle() -> bool:
    return not _pending


def _joined(key: Hashable, work: Callable[[], Any], cells: int) -> Future[Any]:
    with _lock:
        if finished := _finished.get(key):
            return finished
        _wanted_at[key] = time.monotonic()
        _cancel_abandoned()
        if key not in _pending:
            if len(_pending) >= MOST_JOBS:
                del _wanted_at[key]
                raise BusyError
            _pending[key] = _executor.submit(copy_context().run, _run, key, work, cells)
        return _pending[key]


def _cancel_abandoned() -> None:
    for key, job in list(_pending.items()):
        if time.monotonic() - _wanted_at[key] > ABANDONED_SECONDS and job.cancel():
            del _pending[key], _wanted_at[key]


def _run(key: Hashable, work: Callable[[], Any], cells: int) -> Any:
    try:
        return work() if cells <= MOST_CELLS else _alone(work)
    finally:
        with _lock:
            _finished[key] = _pending.pop(key)
            del _wanted_at[key]
            _cancel_abandoned()


def _alone(work: Callable[[], Any]) -> Any:
    """An analysis too large for the caches: two workers' at once would not fit in memory, and none is kept."""
    with ExitStack() as turn:
        # With no cache folder to meet in, each worker goes ahead.
        with suppress(OSError):
            turn.enter_context(FileLock(config().cache / "largest.lock", mode=0o600))
        turn.callback(clear_caches)
        return work()
