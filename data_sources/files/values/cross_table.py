"""Rows → one value for each date and series."""

from dataclasses import dataclass, replace

import numpy as np

from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.decode.cells import release_memory
from data_sources.files.errors import AmbiguousFileError, counted, quote
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.header import Table
from data_sources.files.layout.series import CASES, Plan, SeriesKey
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark, read_numbers
from data_sources.files.read_log import ReadLog

_CELLS = "combinations of date, region, signal and group"


@dataclass(frozen=True)
class CrossTable:
    """Days down and series across. Where the file has no row, the value is NaN and the Mark is EMPTY."""

    days: np.ndarray
    series: list[SeriesKey]
    values: np.ndarray
    marks: np.ndarray

    def signal(self, name: str) -> "CrossTable":
        columns = [column for column, series in enumerate(self.series) if series.signal == name]
        if len(columns) == len(self.series):
            return self
        return CrossTable(self.days, [self.series[c] for c in columns], self.values[:, columns], self.marks[:, columns])


def check_cross_table(days: int, series: int) -> None:
    limits.check(days * series, limits.MAX_VALUES, _CELLS)


def count_cases(timeline: Timeline, plan: Plan, log: ReadLog) -> CrossTable:
    days, cells = _cells(timeline, plan)
    counts = np.bincount(cells.ravel(), minlength=len(days) * len(plan.series)).reshape(len(days), -1)
    if log.options.layout is None and counts.max() == 1 and counts.mean() > 0.9:
        cause = "No column holds counts, yet no region has two rows on one date, as a list of cases would."
        raise AmbiguousFileError(cause, "layout", ("line-list", "long"))
    log.settle("layout", "line-list")
    log.say(f"The file is a line list: each of its {counted(len(cells), 'row')} is one case.")
    series = plan.series
    if any(one.signal != CASES for one in series):
        numbers: dict[SeriesKey, int] = {}
        together = [numbers.setdefault(one._replace(signal=CASES), len(numbers)) for one in series]
        totals = np.zeros((len(numbers), len(days)), np.int64)
        np.add.at(totals, together, counts.T)
        parts = [one._replace(signal=f"{one.signal} only") if one.signal == CASES else one for one in series]
        series, counts = [*numbers, *parts], np.hstack([totals.T, counts])
        if not log.options.signal:
            log.warn(f"The signal '{CASES}' counts every row, whatever its disease or result. Set --signal for one.")
    marks = np.where(counts > 0, np.int8(Mark.NUMBER), np.int8(Mark.EMPTY))
    return CrossTable(days, series, np.where(counts > 0, counts, np.nan), marks)


def gather_values(table: Table, timeline: Timeline, plan: Plan, log: ReadLog) -> CrossTable:
    limits.check(len(table.rows) * len(plan.values), limits.MAX_VALUES, "values", "Choose columns with --signal.")
    days, cells = _cells(timeline, plan)
    values, marks = read_numbers(
        table.block(plan.values),
        [log.title] if plan.wide else [*{series.signal for series in plan.series}],
        table.grid.delimiter,
        lambda row, column: table.locate(row, plan.values[column]),
        log,
    )
    release_memory()
    if not plan.wide:
        np.maximum(marks, Mark.MISSING, out=marks)
    if timeline.across or not plan.wide:
        log.settle("layout", "wide" if timeline.across else "long")
    shape = len(days), len(plan.series)
    cross = CrossTable(days, plan.series, np.full(shape, np.nan), np.zeros(shape, np.int8))
    entries = _Entries(cells.ravel(), values.ravel(), marks.ravel(), np.arange(cells.size, dtype=np.int32))
    if timeline.vintages is not None:
        entries = _newest(entries, np.repeat(timeline.vintages, len(plan.values)), cross.values.size)
        log.say("The file keeps past versions of its figures. The newest of each was read.")
    _place(entries, cross, table, plan, log)
    return cross


@dataclass(frozen=True)
class _Entries:
    """Values one by one: the cross's cell that each goes to, and its position among the table's values."""

    cells: np.ndarray
    values: np.ndarray
    marks: np.ndarray
    positions: np.ndarray

    def keep(self, wanted: np.ndarray) -> "_Entries":
        return replace(self, **{name: array[wanted] for name, array in vars(self).items()})


def _cells(timeline: Timeline, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    days = np.unique(timeline.days)
    check_cross_table(len(days), len(plan.series))
    offsets = np.searchsorted(days, timeline.days).astype(np.int32) * np.int32(len(plan.series))
    return days, plan.index[plan.rows] + (offsets if timeline.across else offsets[:, None])


def _newest(entries: _Entries, vintages: np.ndarray, size: int) -> _Entries:
    newest = np.zeros(size, vintages.dtype)
    np.maximum.at(newest, entries.cells, vintages)
    return entries.keep(vintages == newest[entries.cells])


def _place(entries: _Entries, cross: CrossTable, table: Table, plan: Plan, log: ReadLog) -> None:
    values, marks, rule = cross.values.reshape(-1), cross.marks.reshape(-1), log.options.duplicates
    np.maximum.at(marks, entries.cells, entries.marks)
    hidden = entries.cells[entries.marks == Mark.SUPPRESSED]
    if not (known := entries.marks >= Mark.NUMBER).any():
        raise InputError("The file has no values: every cell is empty, missing or suppressed.")
    entries = entries if known.all() else entries.keep(known)
    values[entries.cells] = entries.values
    if not (repeats := len(entries.cells) - int(np.count_nonzero(marks >= Mark.NUMBER))):
        return
    if rule == "sum":
        values[entries.cells] = 0
        np.add.at(values, entries.cells, entries.values)
        values[hidden], marks[hidden] = np.nan, Mark.SUPPRESSED
        log.say(f"Values for the same region and date were added up ({repeats:,} more than one each).")
    elif rule is not None:
        ordered = entries.keep(np.arange(len(entries.cells))[:: 1 if rule == "first" else -1])
        cells, first = np.unique(ordered.cells, return_index=True)
        values[cells] = ordered.values[first]
        log.say(f"Of several values for one region and date the {rule} was kept; {repeats:,} were set aside.")
    else:
        _check_repeats(entries, repeats, cross, table, plan)
        log.say(f"Counted once: {counted(repeats, 'repeated value')} for the same region and date.")


def _check_repeats(entries: _Entries, repeats: int, cross: CrossTable, table: Table, plan: Plan) -> None:
    differs = cross.values.reshape(-1)[entries.cells] != entries.values
    if not differs.any():
        if entries.values.min() == entries.values.max() == 1 and repeats > 0.05 * len(differs):
            cause = "Every value is 1 and rows repeat, so each row may be a case, to be added up."
            raise AmbiguousFileError(cause, "duplicates", ("sum", "first"))
        return
    one = int(differs.argmax())
    other = int(((entries.cells == entries.cells[one]) & (entries.values != entries.values[one])).argmax())
    first, second = sorted(int(table.rows[entries.positions[at] // len(plan.values)]) + 1 for at in (one, other))
    day, column = divmod(int(entries.cells[one]), len(cross.series))
    where = f"Two columns of row {first:,}" if first == second else f"Rows {first:,} and {second:,}"
    series = cross.series[column]
    when = show(cross.days[day])
    cause = f"{where} give different values of {quote(series.signal)} for {quote(series.region)} on {when}."
    if repeats > len(differs) / 2:
        cause += " If each row is a case, set --layout line-list. If a column names places, set --region-column."
    raise AmbiguousFileError(cause, "duplicates", ("sum", "first", "last"))
