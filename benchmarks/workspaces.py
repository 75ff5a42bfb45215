"""A workspace with three years of weekly exports."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, mast_seconds, own_folders, timed_row
from data_sources.files import read_file
from mast_dashboard.workspaces import editing, exports

COUNTIES, AGES, WEEKS, VINTAGES = 100, ("0-4", "5-17", "18-49", "50-64", "65+"), 156, 150


def weekly_exports() -> Iterator[bytes]:
    """Each holds the last three years, with its newest week 70% complete."""
    weeks = pd.date_range(end="2026-06-27", periods=WEEKS + VINTAGES, freq="7D").strftime("%Y-%m-%d")
    counties = [f"County {number}" for number in range(COUNTIES)]
    rows = pd.MultiIndex.from_product([weeks, counties, AGES], names=["week_ending", "county", "age_group"])
    level = np.repeat(20 * np.exp(np.sin(np.arange(len(weeks)) / 8.3)), per_week := COUNTIES * len(AGES))
    table = pd.DataFrame({"admissions": np.random.default_rng(0).poisson(level)}, rows).reset_index()
    for first in range(VINTAGES + 1):
        own = table.iloc[first * per_week : (first + WEEKS) * per_week].copy()
        own.iloc[-per_week:, -1] = own.admissions.iloc[-per_week:] * 7 // 10
        yield own.to_csv(index=False).encode()


def workspace(unit: float) -> Iterator[Row]:
    with own_folders() as folder:
        files = weekly_exports()
        made = editing.create_from_file("W", {}, read_file(next(files), "export.csv"))
        for _ in range(VINTAGES - 1):
            reading = read_file(next(files), "export.csv")
            exports.add(made, reading, exports.last_date(reading) + timedelta(4))
        (file := Path(folder, "export.csv")).write_bytes(next(files))
        case = f"`mast workspace add`, {COUNTIES} counties, {len(AGES)} ages and 3 years, to {VINTAGES} vintages"
        yield timed_row(case, mast_seconds("workspace", "add", "W", f"--file={file}"), unit, 3)
        elapsed = mast_seconds("changes", "--workspace=W")
        yield Row("`mast changes` on that workspace, from cold", f"{elapsed:.3f} s, {elapsed / unit:.2f} units")
