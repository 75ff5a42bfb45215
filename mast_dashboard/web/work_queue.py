"""Costly work takes turns across the whole server, and those who want the same work share one run.

Each worker has a short queue, and one thread that runs it. Workers meet in the cache folder: a lock gives the turn, and
a job's step and then its answer are left there for a moment, for the others.
"""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import BoundedSemaphore, Lock, Thread
from typing import NamedTuple

from filelock import FileLock, Timeout

from data_sources import DataError
from mast_dashboard import caching as cache
from mast_dashboard import workload
from mast_dashboard.config import config

# In each worker. Every request that waits takes one of its threads.
MOST_JOBS, MOST_WAITING = 4, 24
RETRY_SECONDS = 10
# A job that nobody has asked after for so long is not started. A page asks every second.
ABANDONED_SECONDS = 3
# How long an answer waits to be collected, and an analysis too large for the caches stays for its visitor's next click.
ANSWER_SECONDS, OVERSIZED_SECONDS = 15, 60
# No step takes so long, unless its worker has died.
STEP_SECONDS = 600
TICK_SECONDS = 0.1

log = logging.getLogger(__name__)


class BusyError(DataError):
    def __init__(self) -> None:
        super().__init__(f"The server is busy with other large requests. Try again in {RETRY_SECONDS} seconds.")


class Progress(NamedTuple):
    """`step` is empty until the job has its turn."""

    step: str
    ahead: int


@dataclass(eq=False)
class _Job:
    name: str
    work: Callable[[], str]
    since: float
    wanted_at: float = field(default_factory=time.time)
    answer: Future[str] = field(default_factory=Future)
    done_at: float = float("inf")
    step: str = ""

    @property
    def is_abandoned(self) -> bool:
        return time.time() - self.wanted_at > ABANDONED_SECONDS


_lock, _places = Lock(), BoundedSemaphore(MOST_WAITING)
_jobs: list[_Job] = []
_is_running = False


def answer(key: object, work: Callable[[], str], since: float, keeps_waiting: Callable[[], bool]) -> str | Progress:
    """What `work` gives, from any run under the same `key` that ends after `since`; or else how far that has got."""
    name = hashlib.sha256(repr((key, config())).encode()).hexdigest()
    if not _places.acquire(blocking=False):
        raise BusyError
    try:
        while (shared := _read(f"{name}.answer", since)) is None:
            step = _read(f"{name}.step", 0)
            job = _joined(name, work, since)
            if wait([job.answer], TICK_SECONDS).done:
                return job.answer.result()
            if not keeps_waiting():
                ahead = [one for one in _pending() if one.step or not one.is_abandoned]
                return Progress(job.step or step or "", ahead.index(job) if job in ahead else 0)
        return shared
    finally:
        _places.release()


def purge() -> None:
    """The answers that nobody will collect now, and what a worker that died has left."""
    with _lock:
        _jobs[:] = [job for job in _jobs if time.time() - job.done_at < ANSWER_SECONDS]
    for path in _folder().glob("*.*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > (STEP_SECONDS if path.suffix == ".step" else ANSWER_SECONDS):
                path.unlink()


def _pending() -> list[_Job]:
    return [job for job in list(_jobs) if not job.answer.done()]


def _drop_abandoned() -> None:
    _jobs[:] = [job for job in _jobs if job.step or not job.is_abandoned]


def _joined(name: str, work: Callable[[], str], since: float) -> _Job:
    global _is_running
    with _lock:
        if job := next((job for job in _jobs if job.name == name and job.done_at >= since), None):
            job.wanted_at, job.since = time.time(), max(job.since, since)
            return job
        _drop_abandoned()
        if len(_pending()) >= MOST_JOBS:
            raise BusyError
        if not _is_running:
            Thread(target=_run_all, name="costly work", daemon=True).start()
            _is_running = True
        _jobs.append(job := _Job(name, work, since))
        return job


def _run_all() -> None:
    global _is_running
    while True:
        with _lock:
            if not _pending():
                _is_running = False
                return
        try:
            _take_a_turn()
        except Exception as error:
            log.exception("The queue failed")
            for job in _pending():
                job.done_at = time.time()
                job.answer.set_exception(error)


def _take_a_turn() -> None:
    with _turn():
        while job := _next():
            _run(job)
            _linger()
            if _is_turn_wanted():
                break
        cache.drop_oversized()
    purge()


def _next() -> _Job | None:
    with _lock:
        _drop_abandoned()
        if job := next(iter(_pending()), None):
            job.step = "Starting"
        return job


def _run(job: _Job) -> None:
    def at(step: str) -> None:
        job.step = step
        _write(f"{job.name}.step", step)

    workload.listen(at)
    try:
        if (text := _read(f"{job.name}.answer", job.since)) is None:
            at(job.step)
            _write(f"{job.name}.answer", text := job.work())
        job.done_at = time.time()
        job.answer.set_result(text)
    except Exception as error:
        job.done_at = time.time()
        job.answer.set_exception(error)
    with suppress(OSError):
        (_folder() / f"{job.name}.step").unlink()


def _linger() -> None:
    """Only the worker whose turn it is may hold an analysis that is too large for the caches."""
    end = time.monotonic() + OVERSIZED_SECONDS
    while cache.has_oversized() and not _pending() and not _is_turn_wanted() and time.monotonic() < end:
        time.sleep(TICK_SECONDS)


def _folder() -> Path:
    return config().cache / "work"


@contextmanager
def _turn() -> Iterator[None]:
    """Whoever waits for the turn holds the gate, so that a busy worker cannot take it again first."""
    with ExitStack() as held:
        try:
            _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(_folder() / "gate", mode=0o600):
                held.enter_context(FileLock(_folder() / "turn", mode=0o600))
        except OSError as error:
            log.warning("Workers cannot take turns, as the cache folder cannot be written: %s", error.strerror)
        yield


def _is_turn_wanted() -> bool:
    try:
        with FileLock(_folder() / "gate", timeout=0, mode=0o600):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def _read(name: str, since: float) -> str | None:
    with suppress(OSError):
        if (path := _folder() / name).stat().st_mtime >= since:
            return path.read_bytes().decode()
    return None


def _write(name: str, text: str) -> None:
    """If it cannot be written, each worker does the work for itself."""
    with suppress(OSError):
        draft = _folder() / f"{os.getpid()}.draft"
        draft.write_bytes(text.encode())
        draft.replace(_folder() / name)
