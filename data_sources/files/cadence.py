"""Puts a signal's reports on a regular grid of days or weeks."""

from dataclasses import replace

import numpy as np

from data_sources.errors import InputError
from data_sources.files.account import Account
from data_sources.files.numbers import Mark
from data_sources.files.panel import Panel, check_panel

SATURDAY, SUNDAY = 6, 0


def weekday(days: np.ndarray) -> np.ndarray:
    """0 is Sunday."""
    return days % 7


def regularise(panel: Panel, sparse: bool, numbered_weeks: bool, account: Account) -> tuple[Panel, int]:
    """The panel on its grid, and the grid's step. `sparse` says that days without a row had no cases."""
    reported = panel.marks.max(axis=1) >= Mark.SUPPRESSED
    days = panel.days[reported]
    wanted = account.options.cadence
    if not numbered_weeks and wanted == "daily":
        return _spread(panel, reported, days, 1), 1
    steps = _steps(panel)
    aligned = len(set(weekday(days))) == 1
    if not sparse and len(steps) >= 2 and np.median(steps) >= 28 and steps.min() > 14:
        raise InputError("The reports are a month or more apart. The test needs daily or weekly values.")
    if numbered_weeks or (aligned and (len(days) >= (4 if sparse else 2) or wanted == "weekly")):
        return _spread(panel, reported, days, 7), 7
    if not sparse and len(steps) >= 4 and np.mean(steps >= 4) > 0.97 and np.mean(steps % 7 == 0) >= 0.5:
        usual = np.bincount(weekday(days), panel.marks[reported].astype(bool).sum(axis=1)).argmax()
        nearest = days + (usual - days + 3) % 7 - 3
        if _fits(panel.marks[reported] >= Mark.SUPPRESSED, nearest):
            account.say("Weekly reports that fall on another weekday were moved to the nearest usual one.")
            return _spread(panel, reported, nearest, 7), 7
    return _spread(panel, reported, days, 1), 1


def by_week(panel: Panel, last_weekday: int, account: Account) -> Panel:
    """Daily counts added up by week. A week that lacks a day is a gap."""
    start = int((last_weekday + 1 - panel.days[0]) % 7)
    weeks = (len(panel.days) - start) // 7
    if weeks < 1:
        raise InputError("The file does not cover one whole week.")
    whole = slice(start, start + 7 * weeks)
    account.say("Daily counts were added up by week, leaving out the part weeks at either end.")
    values, marks = (array[whole].reshape(weeks, 7, -1) for array in (panel.values, panel.marks))
    return Panel(panel.days[whole][6::7], panel.series, values.sum(axis=1), marks.min(axis=1))


def every_seventh(panel: Panel, chosen_weekday: int) -> Panel:
    rows = weekday(panel.days) == chosen_weekday
    if not rows.any():
        raise InputError("The file does not cover one whole week.")
    return replace(panel, days=panel.days[rows], values=panel.values[rows], marks=panel.marks[rows])


def _steps(panel: Panel) -> np.ndarray:
    """Days between each series' own reports."""
    columns = panel.marks.T[:: max(len(panel.series) // 200, 1)]
    return np.concatenate([np.diff(panel.days[marks >= Mark.SUPPRESSED]) for marks in columns])


def _fits(reported: np.ndarray, nearest: np.ndarray) -> bool:
    starts = np.unique(nearest, return_index=True)[1]
    return bool(np.add.reduceat(reported, starts, axis=0, dtype=np.int8).max() <= 1)


def _spread(panel: Panel, reported: np.ndarray, days: np.ndarray, step: int) -> Panel:
    grid = np.arange(days[0], days[-1] + 1, step)
    if np.array_equal(grid, panel.days):
        return panel
    check_panel(len(grid), len(panel.series))
    shape = len(grid), len(panel.series)
    values, marks = np.full(shape, np.nan), np.zeros(shape, np.int8)
    for source, target in zip(np.flatnonzero(reported), (days - days[0]) // step, strict=True):
        np.fmax(values[target], panel.values[source], out=values[target])
        np.maximum(marks[target], panel.marks[source], out=marks[target])
    silent = ~reported & np.isin(panel.days, np.setdiff1d(grid, days))
    marks[(panel.days[silent] - days[0]) // step] = panel.marks[silent]
    return Panel(grid, panel.series, values, marks)
