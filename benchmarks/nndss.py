"""A made-up file of notifiable diseases with the live one's size and shape, and what it costs to load."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
from epiweeks import Week
from pyarrow import csv

from benchmarks.measuring import Row, own_folders, timed_row
from data_sources.regions import STATES

FILE = "cdc-nndss/x9gk-5huc.csv"
FIRST_WEEK, WEEKS, CONDITIONS = Week(2022, 1), 261, 130
DIVISIONS = (
    *("New England", "Middle Atlantic", "East North Central", "West North Central", "South Atlantic"),
    *("East South Central", "West South Central", "Mountain", "Pacific"),
)
# The set's other columns, with a cell of the usual length.
UNREAD = {"m1": "", "m1_flag": "-", "m2": "0", "m2_flag": "-", "m4": "", "m4_flag": "-", "location1": "Connecticut"}
UNREAD |= {"location2": "", "sort_order": "20220100001", "geocode": "POINT (-72.738288 41.575155)"}
# It prints the seconds that loading takes, and the whole process's peak memory.
WATCHLIST = """
from benchmarks.measuring import peak_megabytes
from mast_dashboard.cli import main

assert main(["watchlist", "--source", "cdc-nndss"]) == 0
print(peak_megabytes())
"""
LOAD = """
import pathlib, time
from data_sources import load
start = time.perf_counter()
load("cdc-nndss").as_of(None)
print(time.perf_counter() - start, pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def write_live_size(folder: Path, weeks: int = WEEKS) -> Path:
    """Lays out a mirror with measles and 129 other conditions in 70 places. Fewer `weeks` give an earlier release."""
    labels = ["Measles, Imported", "Measles, Indigenous", *(f"Condition {one:03}" for one in range(2, CONDITIONS + 1))]
    places, totals = _with_sums(_cases(len(labels)))
    calendar = [FIRST_WEEK + later for later in range(weeks)]
    cells = list(product(labels, places))
    named, listed = (pa.array(column) for column in zip(*cells, strict=True))
    (path := Path(folder, FILE)).parent.mkdir(parents=True, exist_ok=True)
    headings = ["states", "year", "week", "label", "m3", "m3_flag", *UNREAD]
    with csv.CSVWriter(path, pa.schema(dict.fromkeys(headings, pa.string()))) as writer:
        for row, week in enumerate(calendar):
            to_date = totals[row + 1 - week.week : row + 1].sum(axis=0).ravel()
            columns = [
                pa.array([place.upper() for _, place in cells]) if week.year < 2025 else listed,
                *(pa.repeat(str(number), len(cells)) for number in (week.year, week.week)),
                named,
                pa.array(to_date, mask=to_date <= 0).cast(pa.string()),
                *(pa.repeat(text, len(cells)) for text in ("-", *UNREAD.values())),
            ]
            writer.write_table(pa.table(columns, headings))
    return path


def _cases(labels: int) -> np.ndarray:
    """Weeks by labels by the states and New York City. Most labels are rare, and a tenth are large and seasonal."""
    random = np.random.default_rng(0)
    sizes = np.array([*(state.population for state in STATES), 8e6]) / 6e6
    kinds = random.choice(3, labels, p=[0.6, 0.3, 0.1])
    means = 10 ** random.uniform(np.array([-4, -1, 1])[kinds], np.array([-1.5, 0.7, 2.7])[kinds])
    seasons = np.cos(2 * np.pi * (np.arange(WEEKS)[:, None] / 52.18 + random.random(labels)))
    expected = (means * np.exp(np.array([0, 0.3, 0.8])[kinds] * seasons))[:, :, None] * sizes
    cases = random.poisson(expected * random.gamma(20, 1 / 20, expected.shape))
    # Some cases are withdrawn the week after.
    return cases - np.pad(random.binomial(cases[:-1], 0.01), ((1, 0), (0, 0), (0, 0)))


def _with_sums(cases: np.ndarray) -> tuple[list[str], np.ndarray]:
    is_territory = np.array([*(state.kind == "territory" for state in STATES), False])
    residents = cases[..., ~is_territory]
    sums = dict(zip(DIVISIONS, np.array_split(residents, len(DIVISIONS), axis=2), strict=True)) | {
        "U.S. Residents": residents,
        "U.S. Territories": cases[..., is_territory],
        "Non-U.S. Residents": cases[..., :0],
        "Total": cases,
    }
    places = [*(state.name for state in STATES), "New York City", *sums]
    return places, np.dstack([cases, *(one.sum(axis=2) for one in sums.values())])


def nndss(unit: float) -> Iterator[Row]:
    def load() -> tuple[float, float]:
        seconds, kilobytes = subprocess.run(
            [sys.executable, "-c", LOAD], check=True, capture_output=True
        ).stdout.split()
        return float(seconds), int(kilobytes) / 1024

    def memory_row(case: str, megabytes: float, most: int) -> Row:
        return Row(f"{case}: peak memory", f"{megabytes:.0f} MB", f"≤ {most}", megabytes <= most)

    with own_folders() as folder:
        os.environ["MAST_MIRROR"] = str(folder / "mirror")
        for weeks, case in ((WEEKS - 1, "first read"), (WEEKS, "next release read")):
            write_live_size(folder / "mirror", weeks)
            seconds, megabytes = load()
            yield Row(f"130 conditions, {case}", f"{seconds:.1f} s")
            yield memory_row(f"130 conditions, {case}", megabytes, 1024)
        seconds, megabytes = load()
        yield timed_row("130 conditions with kept vintages, loaded from cold", seconds, unit, 1)
        yield memory_row("130 conditions with kept vintages", megabytes, 300)
        start = time.perf_counter()
        peak = subprocess.run([sys.executable, "-c", WATCHLIST], check=True, capture_output=True).stdout.split()[-1]
        yield timed_row("`mast watchlist`, 130 conditions, from cold", time.perf_counter() - start, unit, 3)
        yield memory_row("`mast watchlist`", float(peak), 1000)
