"""Costly work takes turns, is shared, and is not started for nobody."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from filelock import FileLock

from mast_dashboard import workload
from mast_dashboard.caching import MOST_CELLS, cached_property, memoised
from mast_dashboard.documents import feed
from mast_dashboard.query.request import MOST_REPEATS
from mast_dashboard.web import work_queue
from mast_dashboard.web.work_queue import Waiting
from tests.dashboard.pages import show
from tests.data.servers import wait_until


@pytest.fixture(autouse=True)
def empty_queue(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path))
    yield
    wait_until(lambda: not work_queue._pending)
    work_queue._finished.clear()


@pytest.fixture
def blocked():
    """A job has the turn until this event is set."""
    release = Event()
    assert look("blocker", lambda: release.wait(60)) == Waiting(ahead=0)
    yield release
    release.set()


@pytest.fixture
def all_is_costly(monkeypatch):
    monkeypatch.setattr(workload, "COSTLY_CELLS", 0)


def look(key, work, cells=0):
    return work_queue.answer(key, work, cells, lambda: False)


def waited(key, work, cells=0):
    return work_queue.answer(key, work, cells, lambda: True)


def test_identical_requests_share_one_run(blocked):
    runs = []
    with ThreadPoolExecutor(18) as visitors:
        answers = [visitors.submit(waited, "same", lambda: runs.append(1) or len(runs)) for _ in range(18)]
        blocked.set()
    assert {one.result() for one in answers} == {1}
    assert waited("other", lambda: "its own") == "its own"


def test_work_that_nobody_waits_for_is_not_started(blocked, monkeypatch):
    monkeypatch.setattr(work_queue, "ABANDONED_SECONDS", 0.5)
    runs = []
    assert look("left", lambda: runs.append(1)) == Waiting(ahead=1)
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


def test_a_job_that_fails_tells_its_visitors_and_stops_no_other():
    with pytest.raises(ZeroDivisionError):
        waited("bad", lambda: 1 / 0)
    assert waited("good", lambda: "done") == "done"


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


def test_what_is_too_large_for_the_caches_waits_for_other_workers_and_is_not_kept(tmp_path):
    runs = []
    stage = memoised(4, cells=lambda: MOST_CELLS + 1)(lambda: runs.append(1))

    def work():
        stage(), stage()
        return len(runs)

    with FileLock(tmp_path / "largest.lock"):
        assert waited("ordinary", lambda: "done", MOST_CELLS) == "done"
        assert look("huge", work, MOST_CELLS + 1) == Waiting(ahead=0) and not runs
    assert waited("huge", work, MOST_CELLS + 1) == 1
    assert work() == 2


def test_a_cache_keeps_the_latest_within_both_of_its_bounds():
    runs = []
    stage = memoised(3, cells=lambda size, _: size, most_cells=30)(lambda *key: runs.append(key))
    for key in [(1, "a"), (1, "b"), (1, "c"), (1, "a"), (1, "d"), (1, "b"), (20, "e"), (1, "b"), (1, "d")]:
        stage(*key)
    assert "".join(name for _, name in runs) == "abcdbed"


def test_a_cache_forgets_a_failure():
    divisors = [1, 0]
    stage = memoised(1)(lambda: 1 / divisors.pop())
    with pytest.raises(ZeroDivisionError):
        stage()
    assert stage() == stage() == 1


def test_the_feed_is_kept_until_its_data_change(client, counts, monkeypatch):
    written, write = [], feed.feed
    monkeypatch.setattr(feed, "feed", lambda *given: written.append(1) or write(*given))
    id = client.post("/api/v1/uploads", data=counts.to_csv(index=False)).json["id"]
    first, again = (client.get(f"/feed.atom?upload={id}").text for _ in range(2))
    assert first == again and "Upton" in first and len(written) == 1
    client.put(f"/api/v1/uploads/{id}", data=counts.replace("Upton", "Overton").to_csv(index=False))
    corrected = client.get(f"/feed.atom?upload={id}").text
    assert "Overton" in corrected and "Upton" not in corrected and len(written) == 2
    client.delete(f"/api/v1/uploads/{id}")
    assert client.get(f"/feed.atom?upload={id}").status_code == 400
