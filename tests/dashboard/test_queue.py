"""Costly work takes turns, is shared, and is not started for nobody."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from mast_dashboard import caching as cache
from mast_dashboard import workload
from mast_dashboard.caching import Cache, cached_property
from mast_dashboard.query.request import MOST_REPEATS
from mast_dashboard.web import work_queue
from mast_dashboard.web.work_queue import Progress
from tests.dashboard.pages import show
from tests.data.servers import wait_until

OTHER_WORKER = """
import sys, time
from mast_dashboard.web import work_queue

def work():
    print("started", flush=True)
    return sys.stdin.readline()

work_queue.answer("theirs", work, time.time(), lambda: True)
"""


@pytest.fixture(autouse=True)
def own_queue(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path))
    yield
    wait_until(lambda: not work_queue._is_running)


@pytest.fixture
def blocked():
    """A job has the turn until this event is set."""
    release = Event()
    wait_until(lambda: look("blocker", lambda: str(release.wait(60))).step)
    yield release
    release.set()


@pytest.fixture
def all_is_costly(monkeypatch):
    monkeypatch.setattr(workload, "COSTLY_CELLS", 0)


def look(key, work):
    return work_queue.answer(key, work, time.time(), lambda: False)


def waited(key, work, since=None):
    return work_queue.answer(key, work, since or time.time(), lambda: True)


def test_identical_requests_share_one_run_and_a_later_one_gets_its_own(blocked):
    runs, since = [], time.time()

    def work():
        runs.append(1)
        return f"run {len(runs)}"

    with ThreadPoolExecutor(18) as visitors:
        answers = [visitors.submit(waited, "same", work, since) for _ in range(18)]
        blocked.set()
    assert {one.result() for one in answers} == {"run 1"}
    assert waited("same", work) == "run 2"


def test_work_that_nobody_waits_for_is_not_started(blocked, monkeypatch):
    monkeypatch.setattr(work_queue, "ABANDONED_SECONDS", 0.5)
    runs = []
    assert look("left", lambda: runs.append(1)) == Progress("", ahead=1)
    time.sleep(0.6)
    blocked.set()
    assert waited("next", lambda: "done") == "done" and not runs


def test_past_the_bound_the_answer_is_503_and_cheap_work_goes_on(blocked, client, monkeypatch):
    monkeypatch.setattr(work_queue, "ABANDONED_SECONDS", 60)
    for number in range(work_queue.MOST_JOBS - 1):
        look(number, str)
    refused = client.get("/api/v1/replay?source=demo")
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "10") and "busy" in refused.json["error"]
    assert client.get("/api/v1/status?source=demo").status_code == 200


def test_a_client_that_hangs_up_stops_waiting(blocked, client, monkeypatch):
    monkeypatch.setattr(work_queue, "ABANDONED_SECONDS", 0.01)
    gone = {"waitress.client_disconnected": lambda: True}
    assert client.get("/api/v1/replay?source=demo", environ_overrides=gone).status_code == 503


def test_workers_take_turns_and_share_their_answers():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", OTHER_WORKER], **pipes) as worker:
        assert worker.stdout.readline() == "started\n"
        since = time.time()
        assert look("theirs", lambda: pytest.fail("run twice")).step == "Starting"
        assert look("ours", lambda: "ours").step == ""
        worker.communicate("their answer\n", timeout=60)
    assert waited("theirs", lambda: "run twice", since) == "their answer\n"
    assert waited("ours", lambda: "ours") == "ours"


def test_a_job_that_fails_tells_its_visitors_and_stops_no_other():
    with pytest.raises(ZeroDivisionError):
        waited("bad", lambda: 1 / 0)
    assert waited("good", lambda: "done") == "done"


def test_what_is_too_large_for_a_cache_goes_with_the_turn(monkeypatch):
    monkeypatch.setattr(work_queue, "OVERSIZED_SECONDS", 0)
    small = Cache(entries=4, cells=10)
    assert waited("huge", lambda: small.get("key", 11, lambda: "first")) == "first"
    wait_until(lambda: not cache.has_oversized())
    assert small.get("key", 1, lambda: "second") == "second"


@pytest.mark.parametrize(
    "route",
    ["api/v1/status?format=csv&", "api/v1/by-risk?", "api/v1/alarms?region=Nowhere&", "brief.html?", "feed.atom?"],
)
def test_the_queue_changes_no_answer(client, route, request):
    url = f"/{route}source=demo&end=2024-06-01"
    direct = client.get(url)
    request.getfixturevalue("all_is_costly")
    queued = client.get(url)
    assert (queued.status_code, queued.data) == (direct.status_code, direct.data)
    assert dict(queued.headers) == dict(direct.headers)


def test_one_slow_property_holds_up_no_other_instance():
    started, release = Event(), Event()

    class Visit:
        def __init__(self, is_slow):
            self.is_slow = is_slow

        @cached_property
        def answer(self):
            started.set()
            return release.wait(30) if self.is_slow else not release.is_set()

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(lambda: Visit(True).answer)
        started.wait()
        assert Visit(False).answer and not slow.done()
        release.set()


def test_repeated_settings_are_limited(client):
    many = "".join(f"&exclude=Texas:2024-01-01..{2025 + number}-01-01" for number in range(MOST_REPEATS + 1))
    assert f"at most {MOST_REPEATS}" in client.get(f"/api/v1/status?source=demo{many}").json["error"]
    assert f"at most {MOST_REPEATS}" in show(f"/region/Texas?source=demo{many}").text
    unknown = "".join(f"&region=Place{number}" for number in range(500))
    assert "Many of the chosen regions" in show(f"/?source=demo{unknown}").text


def test_the_feed_is_kept_until_its_data_change(client, counts):
    ids = [client.post("/api/v1/uploads", data=rows.to_csv(index=False)).json["id"] for rows in (counts, counts[::2])]
    first, again, other = (client.get(f"/feed.atom?upload={id}").text for id in (ids[0], *ids))
    assert first == again != other
    client.delete(f"/api/v1/uploads/{ids[0]}")
    assert client.get(f"/feed.atom?upload={ids[0]}").status_code == 400
