"""A workspace with three years of weekly exports, and one with a year of a state's daily line lists."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, mast_seconds, own_folders, timed_row
from data_sources.case_counts import CaseCounts, Entries, added_up
from data_sources.files import ReadSpec, read_file, read_frame
from mast_dashboard.workspaces import editing, exports, quotas, store
from mast_dashboard.workspaces.records import Export, Workspace

COUNTIES, AGES, WEEKS, VINTAGES = 100, ("0-4", "5-17", "18-49", "50-64", "65+"), 156, 150
EXPORTS, LISTED_DAYS, CASES_A_DAY = 365, 730, 300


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


def state_cases() -> pd.DataFrame:
    """Of 87 counties and 30 diseases, a few of each being most of them. Reports take up to two weeks."""
    random, days = np.random.default_rng(0), LISTED_DAYS + EXPORTS
    size = days * CASES_A_DAY

    def drawn(kind: str, count: int) -> np.ndarray:
        weights = 1 / np.arange(1, count + 1)
        return random.choice([f"{kind} {number}" for number in range(count)], size, p=weights / weights.sum())

    onsets = pd.Timestamp("2026-06-30") - pd.to_timedelta(random.integers(days, size=size), "D")
    reports = onsets + pd.to_timedelta(random.integers(14, size=size), "D")
    columns = {"county": drawn("County", 87), "disease": drawn("Virus", 30), "age": random.integers(90, size=size)}
    return pd.DataFrame({"onset_date": onsets, "report_date": reports, **columns})


def daily_exports(folder: Path, is_window: bool) -> tuple[Workspace, Path]:
    """A workspace of them, and the next as a file. Those between are cut from counts, as files would take long."""
    rows, spec = state_cases(), ReadSpec(date_column="onset_date")
    days = pd.date_range(end=rows.onset_date.max(), periods=EXPORTS + 1)

    def listed(day: pd.Timestamp) -> pd.DataFrame:
        return rows[(rows.report_date <= day) & ((day - rows.onset_date).dt.days < LISTED_DAYS if is_window else True)]

    made = editing.create_from_file("W", {}, first := read_frame(listed(days[0]), spec))
    # Every case, with a vintage for each weekday in turn.
    by_weekday = {day.weekday(): read_frame(rows[rows.report_date <= day], spec).cases for day in days[-8:-1]}
    for day in days[1:-1]:
        every = by_weekday[day.weekday()]
        start = day.date() - timedelta(LISTED_DAYS - 1) if is_window else every.start
        published = [one for one in every.published if start <= one <= day.date()]
        lengths = [(one - start).days + 1 for one in published]
        cases = replace(every, start=start, published=published, lengths=lengths)
        cases = cases.holding(added_up([every.moved(_reported(every, day), cases)]))
        export = Export(day=day.date(), title="cases.csv", last_date=day.date(), digest=str(day), cells=cases.size)
        exports.keep(made.edit_key, export, first.with_cases(cases), store.exports(made.edit_key))
    listed(days[-1]).to_csv(file := folder / "cases.csv", index=False)
    return made, file


def _reported(cases: CaseCounts, day: pd.Timestamp) -> Entries:
    entries = cases.entries()
    return entries.at(entries.keys % cases.key(0, 1, 0) < cases.key(0, 0, cases.published.index(day.date()) + 1))


def _line_lists(unit: float, is_window: bool) -> Iterator[Row]:
    with own_folders() as folder:
        made, file = daily_exports(folder, is_window)
        case = f"{EXPORTS} daily exports of a state's {'last two years' if is_window else 'whole list'}"
        megabytes = sum(len(store.figures(made.edit_key, one)) for one in store.exports(made.edit_key)) / 2**20
        yield Row(f"{case}, as stored", f"{megabytes:.0f} MB", f"≤ {quotas.LARGEST_MB}", megabytes <= quotas.LARGEST_MB)
        for command in ("status", "watchlist"):
            yield timed_row(f"`mast {command}` on them, from cold", mast_seconds(command, "--workspace=W"), unit, 3)
        elapsed = mast_seconds("workspace", "add", "W", f"--file={file}")
        yield timed_row("`mast workspace add` of the next", elapsed, unit, 3)


def whole_lists(unit: float) -> Iterator[Row]:
    return _line_lists(unit, is_window=False)


def list_windows(unit: float) -> Iterator[Row]:
    return _line_lists(unit, is_window=True)
