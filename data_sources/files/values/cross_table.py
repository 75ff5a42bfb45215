"""Rows → one value for each date and series."""

from dataclasses import dataclass, replace

import numpy as np

from data_sources.errors import InputError
from data_sources.files import limits
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import BATCH, release_memory
from data_sources.files.errors import AmbiguousFileError, counted, quote
from data_sources.files.layout.date_columns import Timeline
from data_sources.files.layout.header import Table
from data_sources.files.layout.line_lists import CASES
from data_sources.files.layout.series import Plan, SeriesKey
from data_sources.files.parse.dates import show
from data_sources.files.parse.numbers import Mark, read_numbers
from data_sources.files.read_log import ReadLog

_FEWEST_VERSIONS = 10
_CELLS = "combinations of date, region, signal and group"


@dataclass(frozen=True)
class CrossTable:
    """Days down and series across. Where the file has no row, the value is NaN and the Mark is EMPTY."""

    days: np.ndarray
    series: list[SeriesKey]
    values: np.ndarray
    marks: np.ndarray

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


def count_cases(timeline: Timeline, plan: Plan, is_case: np.ndarray | None, log: ReadLog) -> CrossTable:
    """Every signal has a count on every day of the list, so that a disease does not end at its last case."""
    days, cells = _cells(timeline, plan)
    counts = np.bincount(cells.ravel(), minlength=len(days) * len(plan.series)).reshape(len(days), -1)
    if log.options.layout is None and counts.max() == 1 and counts.mean() > 0.9:
        cause = "No column holds counts, yet no region has two rows on one date, as a list of cases would."
        raise AmbiguousFileError(cause, "layout", ("line-list", "long"))
    if is_case is not None:
        counts = np.bincount(cells.ravel()[is_case], minlength=counts.size).reshape(counts.shape)
    log.settle("layout", "line-list")
    log.say(f"The file is a line list: each of {counted(int(counts.sum()), 'row')} is one case.")
    places = list(dict.fromkeys(one._replace(signal=CASES) for one in plan.series))
    kinds = list(dict.fromkeys(one.signal for one, count in zip(plan.series, counts.sum(axis=0), strict=True) if count))
    is_split = any(one.signal != CASES for one in plan.series)
    names = [CASES, *(f"{kind} only" if kind == CASES else kind for kind in kinds if is_split)]
    # A region or a group with no case of a disease has zeros.
    check_cross_table(len(days), len(names) * len(places))
    values, columns = np.zeros((len(days), len(names), len(places))), {one: at for at, one in enumerate(places)}
    for one, own in zip(plan.series, counts.T, strict=True):
        for signal in (0, *([1 + kinds.index(one.signal)] if is_split and one.signal in kinds else [])):
            values[:, signal, columns[one._replace(signal=CASES)]] += own
    series = [one._replace(signal=name) for name in names for one in places]
    marks = np.full((len(days), len(series)), Mark.NUMBER, np.int8)
    return CrossTable(days, series, values.reshape(marks.shape), marks)


def gather_values(table: Table, timeline: Timeline, plan: Plan, log: ReadLog) -> CrossTable:
    limits.check(
        len(table.rows) * len(plan.values), limits.MAX_VALUES, "values", "Choose columns with ", Advice("signal"), "."
    )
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
    vintages = timeline.vintages
    if vintages is None and timeline.later is not None and log.options.duplicates in (None, "last"):
        vintages = timeline.later if _are_versions(entries, np.repeat(timeline.later, len(plan.values))) else None
    if vintages is not None:
        entries = _newest(entries, np.repeat(vintages, len(plan.values)), cross.values.size)
        log.say("The file keeps past versions of its figures. The newest of each was read.")
    _place(entries, cross, table, plan, log)
    return cross


@dataclass(frozen=True)
class _Entries:
    """Values one by one: the cross-table's cell that each goes to, and its position among the table's values."""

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


def _are_versions(entries: _Entries, published: np.ndarray) -> bool:
    """Versions of a figure grow or stand still. Counts by the day on which they were reported tail off."""
    some = np.flatnonzero(
        (entries.cells <= np.quantile(entries.cells[::7], min(1, BATCH / len(published)))) & (entries.values > 0)
    )
    some = some[np.lexsort((published[some], entries.cells[some]))]
    repeats = np.diff(entries.cells[some]) == 0
    older, newer = entries.values[some][:-1][repeats], entries.values[some][1:][repeats]
    if repeats.sum() < _FEWEST_VERSIONS or (np.diff(published[some])[repeats] == 0).any() or newer.max() == 1:
        return False
    return bool(np.mean(newer >= 0.9 * older) >= 0.9)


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
        cause = Message(
            cause,
            " If each row is a case, set ",
            Advice("layout", ("line-list",)),
            ". If a column names places, set ",
            Advice("region_column"),
            ".",
        )
    raise AmbiguousFileError(cause, "duplicates", ("sum", "first", "last"))
