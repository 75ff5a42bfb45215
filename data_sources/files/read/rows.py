"""Sets aside the rows that are not data, and refuses those that are data but cannot be dated."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.errors import NoRowsError, counted, listing, quote
from data_sources.files.parse import numbers
from data_sources.files.parse.dates import show
from data_sources.files.read.columns import named_columns, value_columns
from data_sources.files.read.timeline import NEWEST, Timeline, date_cells, keep
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import ReadSpec, Rule
from data_sources.files.table import Table

_DATE_LIKE = r"^\W?(?:\d+ ?[-/. ] ?(?:\d+|[a-z]{3,9}\W+\d+|[a-z]{3}$)|[a-z]{3,9}\.? \d+,? \d+$|\d{4,}$).{0,22}$"
_NUMBER_LIKE = r"^[-+(]?[\d.,][\d.,' ]*(?:e[-+]?\d+)?[)%*]?$"
_FAR_DAYS = 183
# Databases write an unknown date as their first: 1900-01-01, or 1970-01-01.
_EARLIEST = date(1970, 1, 2).toordinal()


def data_rows(table: Table, timeline: Timeline, is_kept: np.ndarray, log: ReadLog) -> tuple[Table, Timeline]:
    table.parsed.clear()
    values = value_columns(table, timeline, log.spec)
    if timeline.across:
        wanted = _across_rows(table, values)
        _check_span(timeline.days)
    else:
        timeline = timeline if values else _with_other_dates(table, timeline, is_kept, log)
        wanted = timeline.days > 0
        if (is_kept & ~wanted).any() and (is_kept & wanted).any():
            _check_undated(*keep(table, timeline, is_kept), values, log)
        if values:
            valued = np.flatnonzero(
                wanted & (table.filled_count([*values, *table.find_all(log.spec.flag_columns)]) > 0)
            )
            wanted[valued[-1] + 1 if len(valued) else 0 :] = False
        wanted &= ~_too_late(table, timeline.days, wanted, log)
        if wanted.any():
            _check_span(timeline.days[wanted], table.rows[wanted])
            wanted &= ~_strays(table, timeline.days, wanted, log)
    if not (wanted & is_kept).any():
        raise (
            InputError("No row has both a date and a value.")
            if is_kept.all()
            else NoRowsError("No dated row is left to count.")
        )
    if len(aside := np.flatnonzero(~wanted & is_kept)):
        shown = ", ".join(f"{table.number(row):,}" for row in aside[:5]) + (", …" if len(aside) > 5 else "")
        log.say(f"Set aside as notes, totals or rows without a usable date: {counted(len(aside), 'row')} ({shown}).")
    # Rows that are no cases still show which days the file covers, unless they were chosen by their dates.
    is_by_date = any(vocabulary.of(Rule.parse(rule).name) & vocabulary.PERIOD for rule in log.spec.where)
    covered = timeline.days if timeline.across else timeline.days[wanted & is_kept if is_by_date else wanted]
    return keep(table, replace(timeline, span=(int(covered.min()), int(covered.max()))), wanted & is_kept)


def say_unused(table: Table, timeline: Timeline, values: list[int], log: ReadLog) -> None:
    rules = [Rule.parse(rule).name for rule in log.spec.where]
    used = {*timeline.columns, *values, *named_columns(table, log.spec)}
    others = (table.label(column) for column, name in enumerate(table.names) if name and column not in used)
    if unused := [name for name in others if not vocabulary.among(name, [*rules, *log.spec.ignore])]:
        log.say(f"Not used: {listing(unused)}.")


def _with_other_dates(table: Table, timeline: Timeline, is_kept: np.ndarray, log: ReadLog) -> Timeline:
    """A case whose date is blank, in words such as "asymptomatic", or impossible, is placed by its next best."""
    if not log.spec.other_dates:
        return timeline
    column, today, days = timeline.columns[-1], date.today().toordinal(), timeline.days.copy()
    is_open = (
        (days > today) | ((days > 0) & (days < _EARLIEST)) | _are_strays(days, (days >= _EARLIEST) & (days <= today))
    )
    if not days.all():
        # 99/99/9999 stands for unknown. Other figures are a mistyped date, to be corrected.
        is_open |= (days == 0) & ~table.column(column).matches("[1-8]")
    placed = {}
    for other in table.find_all(log.spec.other_dates) if is_open.any() else ():
        other_days = date_cells(table, other).days(log.spec.date_order)
        is_placed = is_open & (other_days > 0) & (other_days <= today)
        days[is_placed], is_open = other_days[is_placed], is_open & ~is_placed
        if cases := int((is_placed & is_kept).sum()):
            placed[table.label(other)] = cases
    if placed:
        ways = " and ".join(f"{cases:,} by {quote(heading)}" for heading, cases in placed.items())
        total = counted(sum(placed.values()), "case")
        log.warn(f"Placed by the next best date, for want of a usable {quote(table.label(column))}: {total} ({ways}).")
    return replace(timeline, days=days)


def _holds_number(table: Table, columns: list[int]) -> np.ndarray:
    return np.count_nonzero(table.block(columns).matches(_NUMBER_LIKE), axis=1) > 0


def _across_rows(table: Table, values: list[int]) -> np.ndarray:
    """Rows with a number, and those whose every value is suppressed or missing. A repeated header is neither."""
    absent = table.block(values[-1:]).matches(r"^\W|^n/?a$")[:, 0]
    repeated = table.column(values[-1]).matches(f"^{re.escape(table.names[values[-1]])}$")
    return (_holds_number(table, values) | absent) & ~repeated


def _check_undated(table: Table, timeline: Timeline, values: list[int], log: ReadLog) -> None:
    undated = timeline.days == 0
    column, rest = timeline.columns[-1], table.keep(undated)
    dated = np.flatnonzero(~undated)
    inside = (np.flatnonzero(undated) > dated[0]) & (np.flatnonzero(undated) < dated[-1])
    cells = rest.column(column)
    blank = cells.matches(numbers.MISSING)
    if values:
        is_data = _holds_number(rest, values)
    else:
        is_data = (table.grid.codes[rest.rows] > 0).sum(axis=1) >= min(2, len(table.names))
    for other in {0, column, *table.find_all(log.spec.region_column, log.spec.level_columns)}:
        is_data &= ~rest.column(other).matches(r"\b(?:sub)?totals?\b|^sum$|^all$" if other == column else r"\btotal$")
    is_data &= np.array([not vocabulary.same(text, table.names[column]) for text in cells.labels.to_pylist()])[
        cells.codes
    ]
    if (unreadable := is_data & ~blank & (inside | cells.matches(f"{_DATE_LIKE}|{NEWEST}"))).any():
        position = int(unreadable.argmax())
        # In a line list the cell could be anything about a person.
        shown = f" holds {quote(cells.text(position))}, which" if values else ""
        raise InputError(f"{rest.locate(position, column)}{shown} is not a date. Correct it, or leave it empty.")
    if (lost := is_data & blank & (inside | (not values))).any():
        where = rest.locate(int(lost.argmax()), column)
        if values and lost.sum() > 0.2 * len(table.rows):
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
    last, name = last_day(log.spec)
    late = wanted & (days > last)
    if late.any():
        where = f"Row {table.number(late.argmax()):,} is the first, with {show(days[late.argmax()])}."
        if late.sum() == wanted.sum():
            raise InputError(f"Every row is dated after {name}. {where}")
        log.warn(f"Set aside as dated after {name}: {counted(int(late.sum()), 'row')}. {where}")
    return late


def last_day(spec: ReadSpec) -> tuple[int, str]:
    """The last day that a row can bear, and what to call it."""
    if spec.last_date and spec.last_date < date.today():
        return spec.last_date.toordinal(), f"the last date given, {spec.last_date}"
    return date.today().toordinal(), "today"


def _are_strays(days: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """A mistyped year would add years of empty days, and make the real data look old."""
    if not wanted.any():
        return wanted
    distinct, counts = np.unique(days[wanted], return_counts=True)
    stretch = np.append(0, np.cumsum(np.diff(distinct) > _FAR_DAYS))
    rows, dates = np.bincount(stretch, counts), np.bincount(stretch)
    lone = (rows <= 0.02 * rows.sum()) & (dates <= 3) & (dates.max() >= 30)
    lone[np.argmin(lone) : len(lone) - np.argmin(lone[::-1])] = False
    return np.isin(days, distinct[lone[stretch]])


def _strays(table: Table, days: np.ndarray, wanted: np.ndarray, log: ReadLog) -> np.ndarray:
    if (strays := _are_strays(days, wanted)).any():
        log.warn(
            f"Left out because the date is far from all others, as if its year were mistyped: "
            f"{counted(int(strays.sum()), 'row')}. Row {table.number(strays.argmax()):,} is the first."
        )
    return strays
