"""The server through HTTP: a new R, a new δ, a crowd, and a neighbour who asks for every county."""

import json
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median, quantiles
from typing import Any

import numpy as np
import requests

from benchmarks.measuring import Row, peak_megabytes, seconds, server, server_megabytes, server_processes, timed_row

VIEWS = {"realtime": "source=nyt", "published": "source=nyt&method=published&end=2020-11-15"}
VISITORS, CROWD_SECONDS, PAUSE_SECONDS = 20, 60, (1, 3)


def get(url: str) -> None:
    requests.get(url, timeout=120).raise_for_status()


def warm(url: str) -> None:
    """Several at once, so that every worker gets one."""
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(get, [url] * 32))


def api(unit: float) -> Iterator[Row]:
    with server() as site:
        for method, view in VIEWS.items():
            url = f"{site}/api/v1/alarms?{view}"
            warm(url)
            risks = [f"{url}&risk={risk:.3g}" for risk in np.geomspace(2e-5, 8e-3, 21)]
            deltas = [f"{url}&delta_low={1 + step / 2000}&delta_high={1 + step / 400}" for step in range(1, 12)]
            for name, urls, most in (("R", risks, 0.1), ("δ", deltas, 1)):
                times = [seconds(lambda url=url: get(url)) for url in urls]
                yield timed_row(f"API, 56 regions, {method}, new {name} (median)", median(times), unit, most)


def _dependency(id: str, property: str) -> dict[str, object]:
    return {"id": json.loads(id) if id.startswith("{") else id, "property": property}


class Visitor:
    """Makes the calls that a browser makes when a slider changes the URL: the shell, the page and the rest of it."""

    def __init__(self, site: str) -> None:
        self.site, self.session = site, requests.Session()
        self.callbacks = self.session.get(f"{site}/_dash-dependencies", timeout=60).json()

    def show(self, path: str, search: str) -> None:
        name = path.split("/")[1] or "overview"
        answered, values = f'{{"answered":"{name}"}}', {"pathname": path, "search": search}
        for output in ("brand.href", "bar-text.children"):
            self._call(self._giving(output)[0], values)
        pause = 0
        while True:
            answer = self._call(self._giving(f"{name}-banner.children")[0], values)
            values["data"] = state = answer["response"][answered]["data"]
            if not state["waiting_since"]:
                break
            pause = answer["response"].get(f"{name}-again", {}).get("interval", pause)
            time.sleep(pause / 1000)
        for below in self._giving(f"{name}-below.hidden"):
            self._call(below, values)
        [note] = self._giving("record-note.children")
        self._call(note, values, inputs=[[_dependency(answered, "data") | {"value": state}]])

    def _giving(self, output: str) -> list[dict[str, Any]]:
        return [one for one in self.callbacks if f".{output}." in one["output"]]

    def _call(self, callback: dict[str, Any], values: dict[str, Any], **given: Any) -> dict[str, Any]:
        named = [] if callback.get("no_output") else callback["output"].strip(".").split("...")
        body = {
            part: [_dependency(**one) | {"value": values.get(one["property"])} for one in callback[part]]
            for part in ("inputs", "state")
        }
        body |= given | {"output": callback["output"], "outputs": [_dependency(*one.split(".")) for one in named]}
        response = self.session.post(f"{self.site}/_dash-update-component", json=body, timeout=120)
        if not response.ok or "card error" in response.text:
            raise RuntimeError(f"{values} failed")
        return response.json() if response.content else {}


def crowd(unit: float) -> Iterator[Row]:
    def browse(seed: int) -> list[float]:
        choices, visitor, times = random.Random(seed), Visitor(site), []
        path, source, delta = choices.choice(["/", "/compare"]), choices.choice(["cdc-covid", "nyt"]), 1.0
        while time.monotonic() < end:
            time.sleep(choices.uniform(*PAUSE_SECONDS))
            if choices.random() < 0.25:
                delta = 1 + choices.randrange(11) / 200
            search = f"?source={source}&risk={10 ** choices.uniform(-5, -2):.2g}&delta_high={delta}"
            times.append(seconds(lambda search=search: visitor.show(path, search)))
        return times

    with server() as site, ThreadPoolExecutor(VISITORS) as pool:
        warm(f"{site}/api/v1/status?source=nyt")
        warm(f"{site}/api/v1/status")
        end = time.monotonic() + CROWD_SECONDS
        visits, memory = [pool.submit(browse, seed) for seed in range(VISITORS)], []
        for _ in range(3):
            time.sleep(CROWD_SECONDS / 3)
            memory.append(server_megabytes())
        times = [elapsed for visit in visits for elapsed in visit.result()]
    yield timed_row(
        f"{VISITORS} visitors, {len(times)} moves, no error (95th percentile)", quantiles(times, n=20)[-1], unit, 0.6
    )
    thirds = ", ".join(f"{size:.0f}" for size in memory)
    yield Row("the server's memory after each third of it", f"{thirds} MB", "level", memory[2] < 1.1 * memory[1])


def county_record(unit: float) -> Iterator[Row]:
    with server() as site:
        elapsed = seconds(partial(Visitor(site).show, "/record", "?source=demo&level=county"))
        peak = max(map(peak_megabytes, server_processes()))
    yield timed_row("`/record` with every rival, 3,200 simulated counties, cold server", elapsed, unit, 4)
    yield Row("its worker's peak memory", f"{peak:.0f} MB", "≤ 1 GB", peak <= 1000)


def feed(unit: float) -> Iterator[Row]:
    with server() as site:
        warm(url := f"{site}/feed.atom")
        yield timed_row(
            "the feed, asked for again (median)", median(seconds(lambda: get(url)) for _ in range(21)), unit, 0.05
        )


def neighbour(unit: float) -> Iterator[Row]:
    with server() as site, ThreadPoolExecutor(1) as pool:
        warm(f"{site}/api/v1/status")
        counties, times = pool.submit(get, f"{site}/api/v1/status?source=demo&level=county"), []
        while not counties.done():
            times.append(seconds(lambda: Visitor(site).show("/", f"?risk={1e-3 + len(times) * 1e-5:.3g}")))
        counties.result()
    yield timed_row("an overview while another visitor runs every county (slowest)", max(times), unit, 2)
