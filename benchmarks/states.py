"""A state's page, every local area of one disease, and every vintage."""

import time
from collections.abc import Iterator
from statistics import median

from benchmarks.in_browser import new_page
from benchmarks.measuring import MIRROR, Row, mast_seconds, own_folders, seconds, timed_row
from benchmarks.serving import Visitor
from tests.servers import running


def areas(unit: float) -> Iterator[Row]:
    with own_folders():
        for case in ("an empty cache", "a full cache"):
            elapsed = mast_seconds("status", "--source=cdc-rsv", "--level=hsa", "--format=csv")
            yield timed_row(f"`mast status`, every area of one disease, from cold with {case}", elapsed, unit, 4)


def replay(unit: float) -> Iterator[Row]:
    with own_folders():
        elapsed = mast_seconds("replay", "--source=cdc-covid", "--weeks=1000", "--format=csv")
    yield timed_row("`mast replay` of every COVID-19 vintage, from cold", elapsed, unit, 2)


def state_page(unit: float) -> Iterator[Row]:
    with own_folders() as cache, new_page() as page:
        mast_seconds("bulletin", "--state=MN", f"--output={cache}/bulletin.html")
        with running(MAST_MIRROR=MIRROR, MAST_CACHE=cache, MAST_DATA=cache) as site:
            start = time.perf_counter()
            page.goto(f"{site}/state/Minnesota")
            page.locator("#state-2-map .choroplethlocation").first.wait_for()
            yield timed_row("a state's page drawn, cold server, full cache", time.perf_counter() - start, unit, 1.5)
            page.close()
            visitor = Visitor(site)
            for state in ("Minnesota", "Texas"):
                times = [seconds(lambda state=state: visitor.show(f"/state/{state}", "")) for _ in range(10)]
                yield timed_row(f"{state}'s page answered, warm (median)", median(times[1:]), unit, 0.5)
