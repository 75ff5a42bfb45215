import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest
from filelock import FileLock

from data_sources.errors import InputError
from data_sources.fetching import refresh
from data_sources.fetching.refresher import refresh_due
from data_sources.registry import SOURCES, load, refresh_if_due
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, NYT_FILE, hub_rows, nyt_csv
from tests.data.servers import wait_until

WORKER = """
import os, sys, threading
from mast_dashboard.web.jobs import start_jobs

def start():
    start_jobs()
    start_jobs()
    print([thread.name for thread in threading.enumerate()].count("jobs"), flush=True)

start()
sys.stdin.readline()
if os.fork() == 0:
    start()
    os._exit(0)
os.wait()
"""


@pytest.fixture(autouse=True)
def cached(server):
    server.files |= {HUB_FILE: hub_rows(3).to_parquet(), NYT_FILE: nyt_csv()}
    load("cdc-covid")
    load("nyt")
    server.files[HUB_FILE] = hub_rows(4).to_parquet()
    server.statuses.clear()


@pytest.fixture
def advance(monkeypatch):
    def move_clock(minutes):
        earlier = refresh.now
        monkeypatch.setattr(refresh, "now", lambda: earlier() + timedelta(minutes=minutes))

    return move_clock


def vintages():
    return len(load("cdc-covid").vintages("admissions"))


def test_only_live_sources_fall_due(server, advance):
    refresh_if_due("cdc-covid")
    assert vintages() == 3
    advance(61)
    for source in SOURCES:
        refresh_if_due(source)
    assert vintages() == 4 and server.statuses == [200]


@pytest.mark.parametrize("fault", [429, 503])
def test_a_publisher_that_fails_is_left_alone_for_five_minutes(server, advance, fault):
    server.fault = fault
    fetch("cdc-covid")
    asked = []
    for minutes in [4, 2] * 3:
        server.statuses.clear()
        advance(minutes)
        refresh_if_due("cdc-covid")
        asked.append(bool(server.statuses))
    assert asked == [False, True] * 3


def test_retry_after_is_obeyed(server, advance):
    server.faults, server.fault_headers = [429], {"Retry-After": "1800"}
    fetch("cdc-covid")
    advance(29)
    refresh_if_due("cdc-covid")
    assert server.statuses == [429]
    advance(2)
    refresh_if_due("cdc-covid")
    assert vintages() == 4


def test_one_worker_refreshes_at_a_time(cache):
    files = refresh.cached_files(SOURCES["cdc-covid"], "state")
    with FileLock(cache / "refresher.lock"):
        refresh_due(files, cache, timedelta(0))
    assert vintages() == 3
    refresh_due(files, cache, timedelta(0))
    assert vintages() == 4


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_each_worker_gets_one_refresher_whose_work_other_processes_see(monkeypatch):
    monkeypatch.setenv("MAST_REFRESH_SECONDS", "1")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", WORKER], cwd=Path(__file__).parents[2], **pipes) as worker:
        wait_until(lambda: vintages() == 4)
        assert worker.communicate("\n", timeout=60)[0].split() == ["1", "1"]


def test_a_bad_interval_is_named(monkeypatch):
    monkeypatch.setenv("MAST_REFRESH_SECONDS", "soon")
    with pytest.raises(InputError, match="MAST_REFRESH_SECONDS"):
        refresh_if_due("cdc-covid")
