"""Rows → one value for each date and series."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import release_memory
from data_sources.files.errors import AmbiguousFileError, counted, quote
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark, NumberCells, is_suppressed
from data_sources.files.read.columns import flagged_column
from data_sources.files.read.labels import labels_in
from data_sources.files.read.series import Plan, SeriesKey
from data_sources.files.read.timeline import Timeline, days_in
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table

_CELLS = "combinations of date, region, signal and group"
_REPEATS = {
    None: "Counted once: {values} for the same region and date.",
    "sum": "Values for the same region and date were added up ({count:,} more than one each).",
    "first": "Of several values for one region and date the first was kept; {count:,} were set aside.",
    "last": "Of several values for one region and date the last was kept; {count:,} were set aside.",
}


@dataclass(frozen=True)
class Publications:
    """The day on which each of a file's values was published, and the table that some of them make.

    Values that `are_additions` are counts that add to those published before. Others replace them.
    """

    days: np.ndarray
    table_of: Callable[[np.ndarray], "CrossTable"]
    are_additions: bool


@dataclass(frozen=True)
class CrossTable:
    """Days down and series across. Where the file has no row, the value is NaN and the Mark is EMPTY."""

    days: np.ndarray
    series: list[SeriesKey]
    values: np.ndarray
    marks: np.ndarray
    publications: Publications | None = None

    @cached_property
    def signals(self) -> list[str]:
        return list(dict.fromkeys(one.signal for one in self.series))

    def signal(self, name: str) -> "CrossTable":
        return self.columns([column for column, series in enumerate(self.series) if series.signal == name])

    def columns(self, columns: list[int]) -> "CrossTable":
        if len(columns) == len(self.series):
            return self
        return CrossTable(self.days, [self.series[c] for c in columns], self.values[:, columns], self.marks[:, columns])

    def rows(self, rows: np.ndarray | slice) -> "CrossTable":
        return CrossTable(self.days[rows], self.series, self.values[rows], self.marks[rows])


def check_cross_table(days: int, series: int) -> None:
    limits.check(days * series, limits.MAX_VALUES, _CELLS)


def number_cells(table: Table, values: list[int]) -> NumberCells:
    limits.check(
        len(table.rows) * len(values), limits.MAX_VALUES, "values", "Choose columns with ", Advice("signal"), "."
    )
    return table.once(
        ("numbers", *values), lambda: NumberCells.of(table.block(values), lambda row, at: table.locate(row, values[at]))
    )


def gather_values(
    table: Table, timeline: Timeline, plan: Plan, versions: np.ndarray | None, log: ReadLog
) -> CrossTable:
    """`versions` has the day on which each row was published, in a file that keeps past ones."""
    values, marks = number_cells(table, plan.values).read(log.spec.decimal, log)
    _apply_flags(table, plan.values, values, marks, log)
    table.parsed.clear()
    release_memory()
    days, cells = target_cells(timeline, plan)
    if not plan.wide:
        np.maximum(marks, Mark.MISSING, out=marks)
    shape, rule, series = (len(days), len(plan.series)), log.spec.duplicates, plan.series
    entries = _Entries(cells.ravel(), values.ravel(), marks.ravel(), np.arange(cells.size, dtype=np.int32))
    are_additions = versions is None and rule == "sum" and not timeline.across
    by_row = days_in(table, log.spec.report_column, log.spec) if are_additions else versions
    published = np.zeros(0, int) if by_row is None else np.repeat(by_row, len(plan.values))

    def table_of(some: np.ndarray) -> CrossTable:
        gathered = CrossTable(days, series, np.full(shape, np.nan), np.zeros(shape, np.int8))
        part = entries.keep(some)
        _place(part if are_additions else _newest(part, published[some], gathered.values.size), gathered, rule)
        return gathered

    cross, current = CrossTable(days, series, np.full(shape, np.nan), np.zeros(shape, np.int8)), entries
    if len(published) and not are_additions:
        current = _newest(entries, published, cross.values.size)
        log.say("The file keeps past versions of its figures. The newest of each is tested.")
    if not (current.marks >= Mark.NUMBER).any():
        raise InputError("The file has no values: every cell is empty, missing or suppressed.")
    if repeats := _place(current, cross, rule):
        if rule is None:
            _check_repeats(current.keep(current.marks >= Mark.NUMBER), repeats, cross, table, plan)
        log.say(_REPEATS[rule].format(count=repeats, values=counted(repeats, "repeated value")))
    return replace(cross, publications=Publications(published, table_of, are_additions)) if len(published) else cross


@dataclass(frozen=True)
class _Entries:
    """Values one by one: the cross-table's cell that each goes to, and its position among the table's values."""

    cells: np.ndarray
    values: np.ndarray
    marks: np.ndarray
    positions: np.ndarray

    def keep(self, wanted: np.ndarray) -> "_Entries":
        return replace(self, **{name: array[wanted] for name, array in vars(self).items()})


def target_cells(timeline: Timeline, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The cross-table's days, and the cell that each value goes to."""
    days = np.unique(timeline.days)
    check_cross_table(len(days), len(plan.series))
    offsets = np.searchsorted(days, timeline.days).astype(np.int32) * np.int32(len(plan.series))
    return days, plan.index[plan.rows] + (offsets if timeline.across else offsets[:, None])


def _apply_flags(table: Table, columns: list[int], values: np.ndarray, marks: np.ndarray, log: ReadLog) -> None:
    """A flag says that the blank beside it is zero, or is suppressed."""
    for flags in labels_in(table, log.spec.flag_columns, log.spec):
        if (column := flagged_column(table, flags.column, columns)) is not None:
            at = columns.index(column)
            is_blank = marks[:, at] == Mark.EMPTY
            marks[is_blank & flags.where(is_suppressed), at] = Mark.SUPPRESSED
            if (is_zero := is_blank & flags.where((log.spec.zero_flags or ()).__contains__)).any():
                values[is_zero, at], marks[is_zero, at] = 0, Mark.NUMBER
                log.say(f"Read as zero, as {quote(flags.heading)} says: {counted(int(is_zero.sum()), 'blank')}.")


def _newest(entries: _Entries, vintages: np.ndarray, size: int) -> _Entries:
    newest = np.zeros(size, vintages.dtype)
    np.maximum.at(newest, entries.cells, vintages)
    return entries.keep(vintages == newest[entries.cells])


def _place(entries: _Entries, cross: CrossTable, rule: str | None) -> int:
    """Fills the table, and says how many values were not the only one for their cell."""
    values, marks = cross.values.reshape(-1), cross.marks.reshape(-1)
    np.maximum.at(marks, entries.cells, entries.marks)
    hidden, known = entries.cells[entries.marks == Mark.SUPPRESSED], entries.marks >= Mark.NUMBER
    entries = entries if known.all() else entries.keep(known)
    values[entries.cells] = entries.values
    repeats = len(entries.cells) - int(np.count_nonzero(marks >= Mark.NUMBER))
    if rule == "sum":
        values[entries.cells] = 0
        np.add.at(values, entries.cells, entries.values)
        marks[hidden[marks[hidden] >= Mark.NUMBER]] = Mark.AT_LEAST
    elif repeats and rule is not None:
        ordered = entries.keep(np.arange(len(entries.cells))[:: 1 if rule == "first" else -1])
        cells, first = np.unique(ordered.cells, return_index=True)
        values[cells] = ordered.values[first]
    return repeats


def _check_repeats(entries: _Entries, repeats: int, cross: CrossTable, table: Table, plan: Plan) -> None:
    differs = cross.values.reshape(-1)[entries.cells] != entries.values
    if not differs.any():
        if entries.values.min() == entries.values.max() == 1 and repeats > 0.05 * len(differs):
            cause = "Every value is 1 and rows repeat, so each row may be a case, to be added up."
            raise AmbiguousFileError(cause, "duplicates", ("sum", "first"))
        return
    one = int(differs.argmax())
    other = int(((entries.cells == entries.cells[one]) & (entries.values != entries.values[one])).argmax())
    first, second = sorted(table.number(entries.positions[at] // len(plan.values)) for at in (one, other))
    day, column = divmod(int(entries.cells[one]), len(cross.series))
    where = f"Two columns of row {first:,}" if first == second else f"Rows {first:,} and {second:,}"
    series = cross.series[column]
    when = show(cross.days[day])
    cause = f"{where} give different values of {quote(series.signal)} for {quote(series.region)} on {when}."
    if repeats > len(differs) / 2:
        cause = Message(
            cause,
            " If each row is a case, set ",
            Advice("layout", ("line-list",)),
            ". If a column names places, set ",
            Advice("region_column"),
            ".",
        )
    raise AmbiguousFileError(cause, "duplicates", ("sum", "first", "last"))
