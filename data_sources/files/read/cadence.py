"""Puts a signal's reports on a regular grid of days or weeks."""

from dataclasses import replace

import numpy as np

from data_sources.errors import InputError
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark
from data_sources.files.read.cross_table import CrossTable, check_cross_table
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import Measure, ReadSpec

SATURDAY, SUNDAY = 6, 0


def weekday(days: np.ndarray) -> np.ndarray:
    """0 is Sunday."""
    return days % 7


def last_weekday(spec: ReadSpec) -> int:
    return SUNDAY if spec.week_system in ("iso", "jan1-monday") else SATURDAY


def days_to_week_end(log: ReadLog) -> int:
    """From the date of a weekly row."""
    if log.spec.week_date is None:
        raise AmbiguousFileError("The spec does not say which day dates a week.", "week_date", ("start", "end"))
    if log.spec.week_date == "end":
        log.say("Each date was taken as the last day of its week.")
        return 0
    log.say("The file dates weeks by their first day. Here they are dated by their last, six days later.")
    return 6


def new_year_parts(days: np.ndarray, numbered_weeks: bool) -> dict[int, int]:
    """Of weekly rows, those that hold a part of a New Year's week, each with the row of its other part."""
    usual = np.bincount(weekday(days)).argmax()
    odd, rows = np.flatnonzero(weekday(days) != usual), {day: row for row, day in enumerate(days.tolist())}
    parts = {}
    for row in odd.tolist() if len(odd) <= len(days) / 3 else ():
        after = int(days[row] + (usual - days[row]) % 7)
        other = {"12-31": after, "01-01": after - 7}.get(show(days[row])[5:])
        # A report that a holiday has only moved leaves its usual day empty.
        is_extra = numbered_weeks or all(day in rows or not days[0] < day < days[-1] for day in (after - 7, after))
        if other in rows and is_extra:
            parts[row] = rows[other]
    return parts


def join_new_year(cross: CrossTable, measure: Measure, numbered_weeks: bool, log: ReadLog) -> CrossTable:
    """A week that is cut in two at the New Year is one week."""
    if not (parts := new_year_parts(cross.days, numbered_weeks)):
        return cross
    values, marks = cross.values.copy(), cross.marks.copy()
    for part, week in parts.items():
        pair = [part, week]
        if measure.values == "cumulative":
            values[week], marks[week] = np.fmax(*values[pair]), marks[pair].max(axis=0)
            continue
        is_listed = marks[pair] > Mark.EMPTY
        sums = np.where(is_listed, values[pair], 0).sum(axis=0) / (
            is_listed.sum(axis=0).clip(1) if measure.unit == "proportion" else 1
        )
        values[week] = np.where(is_listed.any(axis=0), sums, np.nan)
        marks[week] = np.where(is_listed.all(axis=0), marks[pair].min(axis=0), marks[pair].max(axis=0))
    log.say("A week that the New Year cuts in two was read as one.")
    return replace(cross, values=values, marks=marks).rows(np.delete(np.arange(len(values)), list(parts)))


def regularise(cross: CrossTable, wanted: str | None, numbered_weeks: bool, log: ReadLog) -> tuple[CrossTable, int]:
    """The cross-table on its grid, and the grid's step."""
    sparse = log.spec.absent == "zero"
    reported = cross.marks.max(axis=1) >= Mark.SUPPRESSED
    days = cross.days[reported]
    if not numbered_weeks and wanted == "daily":
        return _spread(cross, reported, days, 1), 1
    steps = steps_between(cross)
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


def steps_between(cross: CrossTable) -> np.ndarray:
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
