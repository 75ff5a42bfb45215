"""Puts a signal's reports on a regular grid of days or weeks."""

import numpy as np

from data_sources.errors import InputError
from data_sources.files.advice import Advice
from data_sources.files.parse.numbers import Mark
from data_sources.files.read_log import ReadLog
from data_sources.files.values.cross_table import CrossTable, check_cross_table

SATURDAY, SUNDAY = 6, 0


def weekday(days: np.ndarray) -> np.ndarray:
    """0 is Sunday."""
    return days % 7


def regularise(cross: CrossTable, sparse: bool, numbered_weeks: bool, log: ReadLog) -> tuple[CrossTable, int]:
    """The cross-table on its grid, and the grid's step. `sparse` says that days without a row had no cases."""
    reported = cross.marks.max(axis=1) >= Mark.SUPPRESSED
    days = cross.days[reported]
    wanted = log.options.cadence
    if not numbered_weeks and wanted == "daily":
        return _spread(cross, reported, days, 1), 1
    steps = _steps(cross)
    aligned = len(set(weekday(days))) == 1
    if not sparse and len(steps) >= 2 and np.median(steps) >= 28 and steps.min() > 14:
        raise InputError("The reports are a month or more apart. The test needs daily or weekly values.")
    if numbered_weeks or (aligned and (len(days) >= (4 if sparse else 2) or wanted == "weekly")):
        return _spread(cross, reported, days, 7), 7
    if not sparse and len(steps) >= 4 and np.mean(steps >= 4) > 0.97 and np.mean(steps % 7 == 0) >= 0.5:
        usual = np.bincount(weekday(days), cross.marks[reported].astype(bool).sum(axis=1)).argmax()
        nearest = days + (usual - days + 3) % 7 - 3
        if _fits(cross.marks[reported] >= Mark.SUPPRESSED, nearest):
            log.say("Weekly reports that fall on another weekday were moved to the nearest usual one.")
            return _spread(cross, reported, nearest, 7), 7
    return _spread(cross, reported, days, 1), 1


def extended(cross: CrossTable, step: int, last_day: int) -> CrossTable:
    """With empty rows up to a day."""
    days = np.arange(cross.days[0], max(last_day, cross.days[-1]) + 1, step)
    check_cross_table(len(days), len(cross.series))
    more = ((0, len(days) - len(cross.days)), (0, 0))
    return CrossTable(days, cross.series, np.pad(cross.values, more, constant_values=np.nan), np.pad(cross.marks, more))


def warn_of_absent_rows(cross: CrossTable, step: int, log: ReadLog) -> None:
    """Where rows are left out by rule, the test is later than it need be."""
    steps = _steps(cross)
    absent = cross.marks == Mark.EMPTY
    beside = cross.values[1:][absent[:-1] & ~absent[1:]]
    beside = beside[~np.isnan(beside)]
    is_sparse = len(beside) >= 4 and np.median(beside) <= 3 and (steps > step).sum() >= 4
    if is_sparse and log.options.absent is None and not (cross.values == 0).any():
        cause = (
            "The file has no zeros, and lacks rows where counts are small. They were read as gaps, which delays alarms."
        )
        log.warn(cause, " If they had no cases, set ", Advice("absent", ("zero",)), ".")


def by_week(cross: CrossTable, last_weekday: int, log: ReadLog) -> CrossTable:
    """Daily counts added up by week. A week that lacks a day is a gap."""
    start = int((last_weekday + 1 - cross.days[0]) % 7)
    weeks = (len(cross.days) - start) // 7
    if weeks < 1:
        raise InputError("The file does not cover one whole week.")
    whole = slice(start, start + 7 * weeks)
    log.say("Daily counts were added up by week, leaving out the part weeks at either end.")
    values, marks = (array[whole].reshape(weeks, 7, -1) for array in (cross.values, cross.marks))
    least = marks.min(axis=1)
    marks = np.where((least >= Mark.NUMBER) & (marks == Mark.AT_LEAST).any(axis=1), Mark.AT_LEAST, least)
    return CrossTable(cross.days[whole][6::7], cross.series, values.sum(axis=1), marks.astype(np.int8))


def every_seventh(cross: CrossTable, chosen_weekday: int) -> CrossTable:
    rows = weekday(cross.days) == chosen_weekday
    if not rows.any():
        raise InputError("The file does not cover one whole week.")
    return cross.rows(rows)


def _steps(cross: CrossTable) -> np.ndarray:
    """Days between each series' own reports."""
    columns = cross.marks.T[:: max(len(cross.series) // 200, 1)]
    return np.concatenate([np.diff(cross.days[marks >= Mark.SUPPRESSED]) for marks in columns])


def _fits(reported: np.ndarray, nearest: np.ndarray) -> bool:
    starts = np.unique(nearest, return_index=True)[1]
    return bool(np.add.reduceat(reported, starts, axis=0, dtype=np.int8).max() <= 1)


def _spread(cross: CrossTable, reported: np.ndarray, days: np.ndarray, step: int) -> CrossTable:
    grid = np.arange(days[0], days[-1] + 1, step)
    if np.array_equal(grid, cross.days):
        return cross
    check_cross_table(len(grid), len(cross.series))
    shape = len(grid), len(cross.series)
    values, marks = np.full(shape, np.nan), np.zeros(shape, np.int8)
    for source, target in zip(np.flatnonzero(reported), (days - days[0]) // step, strict=True):
        np.fmax(values[target], cross.values[source], out=values[target])
        np.maximum(marks[target], cross.marks[source], out=marks[target])
    silent = ~reported & np.isin(cross.days, np.setdiff1d(grid, days))
    marks[(cross.days[silent] - days[0]) // step] = cross.marks[silent]
    return CrossTable(grid, cross.series, values, marks)
