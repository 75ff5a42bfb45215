"""A server's background jobs, all run from one loop: refreshing and analysing sources, purging, sending alerts."""

import logging
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from threading import Thread

from data_sources.registry import refresh_live_sources
from mast_dashboard.config import config
from mast_dashboard.web.warming import warm
from mast_dashboard.workspaces import uploads
from mast_dashboard.workspaces.alerts.notify import notify

LOOK_SECONDS, WARM_SECONDS, PURGE_SECONDS, TICK_SECONDS = 30, 5, 600, 1

log = logging.getLogger(__name__)


@dataclass
class Job:
    """Each run has a thread of its own, so that a download that hangs holds up no alert."""

    name: str
    run: Callable[[], object]
    seconds: float
    due: float = 0
    thread: Thread = field(default_factory=Thread)

    def start_if_due(self) -> None:
        if time.monotonic() >= self.due and not self.thread.is_alive():
            self.due = time.monotonic() + self.seconds
            self.thread = Thread(target=self.run_here, name=self.name, daemon=True)
            self.thread.start()

    def run_here(self) -> None:
        try:
            self.run()
        except Exception:
            log.exception("The background job %r failed, and will run again", self.name)


def start_worker() -> None:
    """Before it takes requests. Beside them, warming would only fight them for the interpreter."""
    Job("warm", warm, WARM_SECONDS).run_here()
    start_jobs()


def start_jobs() -> None:
    """Call it in each worker, never before a fork: a thread, and any lock it holds, would stay behind."""
    _start(os.getpid())


@cache
def _start(_process: int) -> None:
    site = config()
    jobs = [
        Job("refresh", refresh_live_sources, min(LOOK_SECONDS, site.refresh_seconds)),
        Job("warm", warm, WARM_SECONDS),
        Job("purge", uploads.purge_expired, PURGE_SECONDS),
        *([Job("alerts", _send_alerts, site.notify_seconds)] if site.workspaces and site.notify_seconds else []),
    ]
    Thread(target=_loop, args=[jobs], name="jobs", daemon=True).start()


def _loop(jobs: list[Job]) -> None:
    while True:
        for job in jobs:
            job.start_if_due()
        time.sleep(TICK_SECONDS)


def _send_alerts() -> None:
    for one in notify(config().public_url, is_unattended=True):
        if one.problem:
            log.warning("Alerts of the workspace %r: %s", one.workspace, one.problem)
