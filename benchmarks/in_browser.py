"""What a visitor waits for, in Chromium."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd
from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import MIRROR, Row, server, timed_row
from benchmarks.serving import VIEWS, warm
from mast_dashboard.text.links import PAPER_VIEW, search
from tests.browser.conftest import CHROMIUM, OFFLINE, QUIET
from tests.browser.looking import settle, visit
from tests.data.test_real_files import live_shaped

# From the release of the mouse button to the frame after the chart's next drawing.
_WATCH = """() => { window.redrawn = new Promise((done, fail) => addEventListener("pointerup", () => {
    const released = performance.now();
    setTimeout(() => fail(new Error("the chart was not redrawn")), 20000);
    document.querySelector("#compare-statistics .js-plotly-plot").once("plotly_afterplot",
        () => requestAnimationFrame(() => done(performance.now() - released)));
}, { once: true, capture: true })); }"""


@contextmanager
def new_page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, OFFLINE])
        yield browser.new_page(viewport={"width": 1400, "height": 1000})
        browser.close()


def slider(unit: float) -> Iterator[Row]:
    with server() as site, new_page() as page:
        for method, query in (("realtime", f"?{VIEWS['realtime']}"), ("published", search(PAPER_VIEW))):
            warm(f"{site}/api/v1/alarms?{VIEWS[method]}")
            visit(page, f"{site}/compare{query}")
            page.locator(".mantine-Slider-track").first.scroll_into_view_if_needed()
            track, times = page.locator(".mantine-Slider-track").first.bounding_box(), []
            for notch in (1, 11, 2, 10, 4, 9, 5, 7, 6):
                page.mouse.move(track["x"] + track["width"] * notch / 12, track["y"] + track["height"] / 2)
                page.mouse.down()
                page.evaluate(_WATCH)
                time.sleep(0.2)
                page.mouse.up()
                times.append(page.evaluate("window.redrawn") / 1000)
                settle(page)
            yield timed_row(f"slider released to chart redrawn, nyt, {method} (median)", median(times), unit, 0.1)


def first_overview(unit: float) -> Iterator[Row]:
    history = next((MIRROR / "history").glob("*_covid_target_data.csv"))
    rows = live_shaped(pd.read_csv(history, dtype={"location": str}, parse_dates=["week_ending_date"]), vintages=84)
    with TemporaryDirectory() as folder, new_page() as page:
        mirror = Path(shutil.copytree(MIRROR, Path(folder, "mirror"), copy_function=shutil.copyfile))
        rows.to_parquet(mirror / "cdc-covid/time-series.parquet", index=False)
        start = time.perf_counter()
        with server(mirror) as site:
            page.goto(site)
            page.locator("#overview-map .choroplethlocation").first.wait_for()
            elapsed = time.perf_counter() - start
            assert "Simulated" not in page.locator("main").inner_text()
    yield timed_row(f"`mast serve` to the first overview, {len(rows) / 1e6:.1f} million rows", elapsed, unit, 2)
