"""Rows → one value for each date and series."""

from collections.abc import Callable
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
_REPEATS = {
    None: "Counted once: {values} for the same region and date.",
    "sum": "Values for the same region and date were added up ({count:,} more than one each).",
    "first": "Of several values for one region and date the first was kept; {count:,} were set aside.",
    "last": "Of several values for one region and date the last was kept; {count:,} were set aside.",
}


@dataclass(frozen=True)
class Publications:
    """The day on which each of a file's values was published, and the table that some of them make.

    Values that `are_additions` are cases, or counts of them, that add to those published before. Others replace them.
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
    cases = cells.ravel() if is_case is None else cells.ravel()[is_case]
    if is_case is not None:
        counts = np.bincount(cases, minlength=counts.size).reshape(counts.shape)
    log.settle("layout", "line-list")
    log.say(f"The file is a line list: each of {counted(int(counts.sum()), 'row')} is one case.")
    places = list(dict.fromkeys(one._replace(signal=CASES) for one in plan.series))
    kinds = list(dict.fromkeys(one.signal for one, count in zip(plan.series, counts.sum(axis=0), strict=True) if count))
    is_split = any(one.signal != CASES for one in plan.series)
    names = [CASES, *(f"{kind} only" if kind == CASES else kind for kind in kinds if is_split)]
    # A region or a group with no case of a disease has zeros.
    check_cross_table(len(days), len(names) * len(places))
    series, columns = (
        [one._replace(signal=name) for name in names for one in places],
        {p: c for c, p in enumerate(places)},
    )

    def table_of(rows: np.ndarray | slice) -> CrossTable:
        values = np.zeros((len(days), len(names), len(places)))
        tallies = np.bincount(cases[rows], minlength=len(days) * len(plan.series)).reshape(len(days), -1)
        for one, own in zip(plan.series, tallies.T, strict=True):
            for signal in (0, *([1 + kinds.index(one.signal)] if is_split and one.signal in kinds else [])):
                values[:, signal, columns[one._replace(signal=CASES)]] += own
        marks = np.full((len(days), len(series)), Mark.NUMBER, np.int8)
        return CrossTable(days, series, values.reshape(marks.shape), marks)

    del counts
    if (reported := timeline.reported) is None:
        return table_of(slice(None))
    published = Publications(reported if is_case is None else reported[is_case], table_of, are_additions=True)
    return replace(table_of(slice(None)), publications=published)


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
    shape, rule, series = (len(days), len(plan.series)), log.options.duplicates, plan.series
    entries = _Entries(cells.ravel(), values.ravel(), marks.ravel(), np.arange(cells.size, dtype=np.int32))
    published, are_additions = _publication_days(entries, timeline, len(plan.values), rule)

    def table_of(some: np.ndarray) -> CrossTable:
        own = CrossTable(days, series, np.full(shape, np.nan), np.zeros(shape, np.int8))
        part = entries.keep(some)
        _place(part if are_additions else _newest(part, published[some], own.values.size), own, rule)
        return own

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


def _cells(timeline: Timeline, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    days = np.unique(timeline.days)
    check_cross_table(len(days), len(plan.series))
    offsets = np.searchsorted(days, timeline.days).astype(np.int32) * np.int32(len(plan.series))
    return days, plan.index[plan.rows] + (offsets if timeline.across else offsets[:, None])


def _publication_days(entries: _Entries, timeline: Timeline, width: int, rule: str | None) -> tuple[np.ndarray, bool]:
    """One for each entry, or none at all; and whether the entries are additions, as in a reporting triangle."""
    if timeline.vintages is not None:
        return np.repeat(timeline.vintages, width), False
    if timeline.reported is not None and rule == "sum":
        return np.repeat(timeline.reported, width), True
    if timeline.later is not None and rule in (None, "last"):
        days = np.repeat(timeline.later, width)
        if _are_versions(entries, days):
            return days, False
    return np.zeros(0, int), False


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
