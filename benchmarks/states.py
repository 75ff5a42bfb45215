"""A state's page, every local area of one disease, and every vintage."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.in_browser import new_page
from benchmarks.measuring import MIRROR, Row, seconds, timed_row
from benchmarks.serving import Visitor
from tests.servers import running


def _mast(cache: str, *arguments: str) -> float:
    environment = os.environ | {"MAST_MIRROR": str(MIRROR), "MAST_CACHE": cache}
    command = [sys.executable, "-m", "mast_dashboard", *arguments]
    return seconds(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))


def areas(unit: float) -> Iterator[Row]:
    with TemporaryDirectory() as cache:
        for case in ("an empty cache", "a full cache"):
            elapsed = _mast(cache, "status", "--source=cdc-rsv", "--level=hsa", "--format=csv")
            yield timed_row(f"`mast status`, every area of one disease, from cold with {case}", elapsed, unit, 4)


def replay(unit: float) -> Iterator[Row]:
    with TemporaryDirectory() as cache:
        elapsed = _mast(cache, "replay", "--source=cdc-covid", "--weeks=1000", "--format=csv")
    yield timed_row("`mast replay` of every COVID-19 vintage, from cold", elapsed, unit, 6)


def state_page(unit: float) -> Iterator[Row]:
    with TemporaryDirectory() as cache, new_page() as page:
        _mast(cache, "bulletin", "--state=MN", f"--output={cache}/bulletin.html")
        with running(MAST_MIRROR=MIRROR, MAST_CACHE=cache) as site:
            start = time.perf_counter()
            page.goto(f"{site}/state/Minnesota")
            page.locator("#state-cdc-rsv-map .choroplethlocation").first.wait_for()
            yield timed_row("a state's page drawn, cold server, full cache", time.perf_counter() - start, unit, 5)
            page.close()
            visitor = Visitor(site)
            for state in ("Minnesota", "Texas"):
                times = [seconds(lambda state=state: visitor.show(f"/state/{state}", "")) for _ in range(10)]
                yield timed_row(f"{state}'s page answered, warm (median)", median(times[1:]), unit, 0.5)
