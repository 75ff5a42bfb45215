"""The method on many series, each run in a new process so that nothing is warm and the peak memory is its own."""

import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, mast_seconds, peak_megabytes, seconds, timed_row

COUNTIES = """
from benchmarks.measuring import peak_megabytes
from mast_dashboard.cli import main
main(["status", "--source=demo", "--level=county", "--format=csv"])
print(peak_megabytes())
"""


def simulated_counts(regions: int, days: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    waves = np.exp(np.sin(np.arange(days) / 30)) * 100
    columns = [random.poisson(np.roll(waves, random.integers(200))).astype(float) for _ in range(regions)]
    return pd.DataFrame(np.column_stack(columns), pd.date_range("1995-01-01", periods=days))


def batch(regions: int, days: int) -> tuple[float, float]:
    """Seconds from counts to alarms, and the megabytes that it added."""
    command = [sys.executable, "-m", __name__, str(regions), str(days)]
    runs = [subprocess.run(command, check=True, capture_output=True, text=True).stdout.split() for _ in range(3)]
    elapsed, megabytes = np.median(np.array(runs, dtype=float), axis=0)
    return elapsed, megabytes


def counties(unit: float) -> Iterator[Row]:
    start = time.perf_counter()
    lines = subprocess.run(
        [sys.executable, "-c", COUNTIES], check=True, capture_output=True, text=True
    ).stdout.splitlines()
    yield timed_row(
        f"`mast status`, {len(lines) - 2:,} simulated counties, from cold", time.perf_counter() - start, unit, 2
    )
    yield Row("its peak memory", f"{float(lines[-1]):.0f} MB", "≤ 1 GB", float(lines[-1]) <= 1000)


def published_counties(unit: float) -> Iterator[Row]:
    elapsed = mast_seconds("detect", "--source=demo", "--level=county", "--method=published", "--format=csv")
    yield timed_row("`mast detect` by the published method, every simulated county, from cold", elapsed, unit, 7)


def scaling(_unit: float) -> Iterator[Row]:
    base = np.array(batch(320, 1100))
    for name, shape in (("regions", (3200, 1100)), ("days", (320, 11_000))):
        time_ratio, memory_ratio = batch(*shape) / base
        measured = f"{time_ratio:.1f} × the time, {memory_ratio:.1f} × the memory"
        yield Row(f"ten times the {name} of 320 by 1,100", measured, "≤ 12", max(time_ratio, memory_ratio) <= 12)


def _run_here(regions: int, days: int) -> None:
    from mast_core import Mast, realtime

    series = realtime.Series(simulated_counts(regions, days), step_days=1)
    before = peak_megabytes()
    elapsed = seconds(lambda: realtime.run(realtime.calibrate(realtime.prepare([series]), Mast()), 1e-3))
    print(elapsed, peak_megabytes() - before)


if __name__ == "__main__":
    _run_here(*map(int, sys.argv[1:]))
