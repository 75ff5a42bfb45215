"""The server under more than it can do at once: its memory, and whether it still answers everyone else."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from tempfile import TemporaryDirectory

import pandas as pd
import requests

from benchmarks.measuring import MIRROR, Row, seconds, server, server_megabytes, timed_row
from benchmarks.serving import Visitor, get, warm
from tests.data.servers import Server
from tests.servers import running

COUNTIES = "source=demo&level=county"
SLOW_SECONDS = 20


def _under(case: str, site: str, load: Sequence[Callable[[], object]], unit: float) -> Iterator[Row]:
    """All of `load` at once, while two others keep asking for little."""
    warm(f"{site}/api/v1/status")
    for _ in range(8):
        Visitor(site).show("/", "")

    def watch(measure: Callable[[], float], pause: float) -> float:
        worst = 0.0
        while not all(one.done() for one in asked):
            worst = max(worst, measure())
            time.sleep(pause)
        return worst

    start = time.perf_counter()
    with ThreadPoolExecutor(len(load) + 3) as pool:
        asked = [pool.submit(one) for one in load]
        memory = pool.submit(watch, server_megabytes, 0.05)
        health = pool.submit(watch, lambda: seconds(lambda: get(f"{site}/healthz")), 0.5)
        overview = pool.submit(watch, lambda: seconds(lambda: Visitor(site).show("/", "")), 2)
        outcomes = Counter(one.result() or "shown" for one in asked)
        elapsed = time.perf_counter() - start
    told = ", ".join(f"{count} {outcome}" for outcome, count in sorted(outcomes.items()))
    case += f" ({told}, in {elapsed / unit:.0f} units): the server's memory"
    yield Row(case, f"{memory.result():.0f} MB", "≤ 3 GB", memory.result() <= 3000)
    yield timed_row("  `/healthz` meanwhile (slowest)", health.result(), unit, 1)
    yield timed_row("  the states' overview meanwhile (slowest)", overview.result(), unit, 3)


def _status(url: str) -> str:
    return f"with status {requests.get(url, timeout=600).status_code}"


def many_records(unit: float) -> Iterator[Row]:
    with server() as site:
        load = [partial(Visitor(site).show, "/record", f"?{COUNTIES}&delta_high={1 + n / 200}") for n in range(8)]
        yield from _under("8 visitors on the counties' record, each with another δ", site, load, unit)


def ragged_upload(unit: float) -> Iterator[Row]:
    days = pd.date_range(end="2026-06-30", periods=1249).strftime("%Y-%m-%d")
    rows = [f"{day},Long,{100 + place % 7}" for place, day in enumerate(days)]
    rows += [f"{days[place % len(days)]},R{place},5" for place in range(11_999)]
    with server() as site:
        sent = requests.post(
            f"{site}/api/v1/uploads?values=new", data="\n".join(["date,region,count", *rows]), timeout=600
        )
        load = [partial(Visitor(site).show, path, f"?upload={sent.json()['id']}") for path in ("/data", "/", "/", "/")]
        yield from _under("4 visitors on an upload of 12,000 regions and 1,249 days", site, load, unit)


def identical_requests(unit: float) -> Iterator[Row]:
    with server() as site:
        load = [partial(_status, f"{site}/api/v1/alarms?{COUNTIES}&method=published")] * 18
        yield from _under("18 identical requests for `published` on all counties", site, load, unit)


def slow_download(unit: float) -> Iterator[Row]:
    mirror = Server()
    for name in ("cdc-covid/time-series.parquet", "nyt/us-states.csv"):
        mirror.files[name] = (MIRROR / name).read_bytes()

    def wait_for_download() -> str:
        mirror.fault = "hang"
        threading.Timer(SLOW_SECONDS, end_the_wait).start()
        return _status(f"{site}/api/v1/status?source=nyt")

    def end_the_wait() -> None:
        mirror.fault = None
        mirror.released.set()

    with TemporaryDirectory() as cache, running(MAST_MIRROR=mirror.url, MAST_CACHE=cache, MAST_DATA=cache) as site:
        yield from _under("20 requests waiting on a slow download", site, [wait_for_download] * 20, unit)
    mirror.stop()
