"""Sets aside the rows that are not data, and refuses those that are data but cannot be dated."""

import re
from datetime import date

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import counted, quote
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.header import Table
from data_sources.files.layout.roles import Roles
from data_sources.files.options import ReadOptions
from data_sources.files.parse import numbers
from data_sources.files.parse.dates import show
from data_sources.files.read_log import ReadLog

_DATE_LIKE = r"^\W?(?:\d+ ?[-/. ] ?(?:\d+|[a-z]{3,9}\W+\d+|[a-z]{3}$)|[a-z]{3,9}\.? \d+,? \d+$|\d{4,}$).{0,22}$"
_NUMBER_LIKE = r"^[-+(]?[\d.,][\d.,' ]*(?:e[-+]?\d+)?[)%*]?$"
_FAR_DAYS = 183


def data_rows(table: Table, timeline: Timeline, roles: Roles, log: ReadLog) -> np.ndarray:
    if timeline.across:
        wanted = _across_rows(table, roles)
        _check_span(timeline.days)
    else:
        wanted = timeline.days > 0
        if not wanted.all():
            _check_undated(table, timeline, roles, log)
        if roles.values:
            valued = np.flatnonzero(wanted & (table.filled_count(roles.values) > 0))
            wanted[valued[-1] + 1 if len(valued) else 0 :] = False
        wanted &= ~_too_late(table, timeline.days, wanted, log)
        if wanted.any():
            _check_span(timeline.days[wanted], table.rows[wanted])
            wanted &= ~_strays(table, timeline.days, wanted, log)
    if not wanted.any():
        raise InputError("No row has both a date and a value.")
    if not wanted.all():
        aside = table.rows[~wanted] + 1
        shown = ", ".join(f"{row:,}" for row in aside[:5]) + (", …" if len(aside) > 5 else "")
        log.say(f"Set aside as notes, totals or rows without a usable date: {counted(len(aside), 'row')} ({shown}).")
    return wanted


def _holds_number(table: Table, columns: list[int]) -> np.ndarray:
    return np.count_nonzero(table.block(columns).matches(_NUMBER_LIKE), axis=1) > 0


def _across_rows(table: Table, roles: Roles) -> np.ndarray:
    """Rows with a number, and those whose every value is suppressed or missing. A repeated header is neither."""
    absent = table.block(roles.values[-1:]).matches(r"^\W|^n/?a$")[:, 0]
    repeated = table.column(roles.values[-1]).matches(f"^{re.escape(table.names[roles.values[-1]])}$")
    return (_holds_number(table, roles.values) | absent) & ~repeated


def _check_undated(table: Table, timeline: Timeline, roles: Roles, log: ReadLog) -> None:
    undated = timeline.days == 0
    column, rest = timeline.columns[-1], table.keep(undated)
    dated = np.flatnonzero(~undated)
    inside = (np.flatnonzero(undated) > dated[0]) & (np.flatnonzero(undated) < dated[-1])
    cells = rest.column(column)
    blank = cells.matches(numbers.MISSING)
    if roles.values:
        is_data = _holds_number(rest, roles.values)
    else:
        is_data = (table.grid.codes[rest.rows] > 0).sum(axis=1) >= min(2, len(table.names))
    for other in {0, column, *roles.labels[:3]}:
        is_data &= ~rest.column(other).matches(r"\b(?:sub)?totals?\b|^sum$|^all$" if other == column else r"\btotal$")
    is_data &= np.array([not vocabulary.same(text, table.names[column]) for text in cells.labels.to_pylist()])[
        cells.codes
    ]
    if (unreadable := is_data & ~blank & (inside | cells.matches(_DATE_LIKE))).any():
        position = int(unreadable.argmax())
        # In a line list the cell could be anything about a person.
        shown = f" holds {quote(cells.text(position))}, which" if roles.values else ""
        raise InputError(f"{rest.locate(position, column)}{shown} is not a date. Correct it, or leave it empty.")
    if (lost := is_data & blank & (inside | (not roles.values))).any():
        where = rest.locate(int(lost.argmax()), column)
        if roles.values and lost.sum() > 0.2 * len(table.rows):
            raise InputError(f"{where} has no date, nor have many others. Give every row its date.")
        log.warn(f"Left out for want of a date: {counted(int(lost.sum()), 'row')}. {where} is the first.")


def _check_span(days: np.ndarray, rows: np.ndarray | None = None) -> None:
    if np.ptp(days) > limits.MAX_SPAN_DAYS:
        first, last = (
            show(days[at]) + ("" if rows is None else f" (row {rows[at] + 1:,})")
            for at in (days.argmin(), days.argmax())
        )
        raise InputError(
            f"The dates run from {first} to {last}, and the limit is {limits.MAX_SPAN_DAYS // 366} years. "
            "Look for a mistyped year."
        )


def _too_late(table: Table, days: np.ndarray, wanted: np.ndarray, log: ReadLog) -> np.ndarray:
    """Such rows are a template's, a forecast's or mistyped, and would make the real ones look late."""
    last, name = last_day(log.options)
    late = wanted & (days > last)
    if late.any():
        where = f"Row {table.rows[late.argmax()] + 1:,} is the first, with {show(days[late.argmax()])}."
        if late.sum() == wanted.sum():
            raise InputError(f"Every row is dated after {name}. {where}")
        log.warn(f"Set aside as dated after {name}: {counted(int(late.sum()), 'row')}. {where}")
    return late


def last_day(options: ReadOptions) -> tuple[int, str]:
    """The last day that a row can bear, and what to call it."""
    if options.last_date and options.last_date < date.today():
        return options.last_date.toordinal(), f"the last date given, {options.last_date}"
    return date.today().toordinal(), "today"


def _strays(table: Table, days: np.ndarray, wanted: np.ndarray, log: ReadLog) -> np.ndarray:
    """A mistyped year would add years of empty days, and make the real data look old."""
    distinct, counts = np.unique(days[wanted], return_counts=True)
    stretch = np.append(0, np.cumsum(np.diff(distinct) > _FAR_DAYS))
    rows, dates = np.bincount(stretch, counts), np.bincount(stretch)
    lone = (rows <= 0.02 * rows.sum()) & (dates <= 3) & (dates.max() >= 30)
    lone[np.argmin(lone) : len(lone) - np.argmin(lone[::-1])] = False
    strays = np.isin(days, distinct[lone[stretch]])
    if strays.any():
        log.warn(
            f"Left out because the date is far from all others, as if its year were mistyped: "
            f"{counted(int(strays.sum()), 'row')}. Row {table.rows[strays.argmax()] + 1:,} is the first."
        )
    return strays
