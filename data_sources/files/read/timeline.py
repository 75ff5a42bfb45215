"""The day of each row, or of each column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import Cells, release_memory
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.parse import weeks
from data_sources.files.parse.dates import DateCells, without_times
from data_sources.files.read.labels import combine, first_rows
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import NO_COLUMN, ReadSpec
from data_sources.files.table import Table, dates_across

# What the newest week may be called, in place of its date.
NEWEST = r"^\W*(?:(?:current|this|latest) week|provisional|preliminary)\W*$"
_SYSTEMS = {
    "mmwr": "MMWR weeks, dated by their Saturday",
    "iso": "ISO weeks, dated by their Sunday",
    "jan1-sunday": "numbered from January 1, and dated by their Saturday",
    "jan1-monday": "numbered from January 1, and dated by their Sunday",
}


@dataclass(frozen=True)
class Timeline:
    """A day for each row, 0 where it has none; or, if dates run `across`, for each of `columns`.

    `columns` ends with the one that dates a row. `span` is the first and last day that the file covers, once known.
    """

    days: np.ndarray
    columns: list[int]
    across: bool = False
    numbered_weeks: bool = False
    span: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Stamps:
    """The cells that say when: one for each row, or one for each of `columns` if they run `across`."""

    cells: Cells
    columns: list[int]
    locate: Callable[[int], str]
    are_weeks: bool
    across: bool = False


def stamps_of(table: Table, spec: ReadSpec) -> Stamps:
    if spec.date_column is None:
        raise AmbiguousFileError("The spec names no column of dates.", "date_column", table.labels)
    if spec.date_column == NO_COLUMN:
        return _across(table)
    columns = table.find_all(spec.year_column, spec.month_column, spec.date_column)
    are_weeks = not spec.month_column and (len(columns) > 1 or holds_weeks(table, columns[0]))
    cells = _joined(table, columns) if len(columns) > 1 else _filled(table, columns[0])
    return Stamps(cells, columns, partial(table.locate, column=columns[-1]), are_weeks)


def holds_weeks(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return sum(weeks.year_and_week(text) is not None for text in sample) > len(sample) / 2


def read_timeline(table: Table, log: ReadLog) -> Timeline:
    spec = log.spec
    stamps = table.once("stamps", partial(stamps_of, table, spec))
    names = listing(table.label(column) for column in stamps.columns[:3])
    log.say("Dates run across the header." if stamps.across else f"Dates come from {names}.")
    if stamps.are_weeks:
        days = _week_ends(stamps, log)
    else:
        days = table.once("dates", partial(DateCells.of, stamps.cells, stamps.locate)).days(spec.date_order)
        if spec.date_order:
            log.say(f"Dates were read {spec.date_order}.")
    if stamps.across and not days.all():
        raise InputError(f"{stamps.locate(int(days.argmin()))} is not written like the other dates.")
    if not days.any():
        raise InputError(f"The column {quote(table.label(stamps.columns[-1]))} holds no dates with a year.")
    return Timeline(days, stamps.columns, stamps.across, stamps.are_weeks)


def date_cells(table: Table, column: int) -> DateCells:
    return DateCells.of(_filled(table, column), partial(table.locate, column=column))


def days_in(table: Table, heading: str | None, spec: ReadSpec) -> np.ndarray | None:
    """Those of another column of dates, if the spec names one."""
    return next((date_cells(table, column).days(spec.date_order) for column in table.find_all(heading)), None)


def _filled(table: Table, column: int) -> Cells:
    named = [vocabulary.of(name) for name in table.names]
    # In a line list, a blank date is unknown and not the one above.
    counted = any(terms & vocabulary.COUNT and table.kind(c) == "number" for c, terms in enumerate(named))
    is_pivoted = counted and any(terms & vocabulary.PLACE for terms in named)
    cells = table.column(column, without_times)
    release_memory()
    return cells.filled_down() if is_pivoted else cells


def _across(table: Table) -> Stamps:
    if not (columns := dates_across(table.names)):
        raise InputError(Message("The headings are not dates. Set ", Advice("date_column"), "."))
    for column in sorted(set(range(columns[0], len(table.names))) - set(columns)):
        name = table.names[column]
        is_like_a_date = re.match(r"\d+[-/.]\w+[-/.]?\d*( |$)|.*\d+[-/.]\d+[-/.]\d+", name) or re.match(
            NEWEST, name, re.I
        )
        if is_like_a_date and not vocabulary.is_total(name) and not vocabulary.is_comparison(name):
            cause = f"Column {column + 1:,} is headed {quote(name)}, which is not a date. Correct it, or set "
            raise InputError(Message(cause, Advice("ignore"), "."))
    names = vocabulary.stems([table.names[column] for column in columns])
    cells = Cells(np.arange(len(names)), without_times(pa.array(names, pa.string())))

    def locate(position: int) -> str:
        return f"The header of column {columns[position] + 1:,}"

    return Stamps(cells, columns, locate, bool(weeks.year_and_week(names[0])), across=True)


def _joined(table: Table, columns: list[int]) -> Cells:
    parts = [table.column(column).filled_down() for column in columns]
    codes = combine((part.codes for part in parts), len(table.rows))
    limits.check(int(codes.max()), limits.MAX_SPAN_DAYS, "different dates")
    texts = [[part.text(row).removesuffix(".0") for part in parts] for row in first_rows(codes)]
    return Cells(codes, pa.array([" ".join(row).strip() for row in texts], pa.string()))


def season_weeks(stamps: Stamps) -> dict[int, weeks.Numbered]:
    """By the code of each label such as "2024-25 3", its season's first year and its week."""
    limits.check(len(stamps.cells.labels), limits.MAX_SPAN_DAYS, "different weeks")
    parts = (re.fullmatch(r"(.+?) (?:w|wk|week)? ?(\d\d?)", text, re.I) for text in stamps.cells.labels.to_pylist())
    matches = enumerate(parts)
    return {code: (year, int(one[2])) for code, one in matches if one and (year := weeks.season_start(one[1]))}


def numbered(stamps: Stamps, season_start: int | None) -> tuple[np.ndarray, list[weeks.Numbered | None], list[bool]]:
    """A code for each stamp; and by code, its year and week, and whether the file gave it the other year."""
    seasonal, codes = season_weeks(stamps), stamps.cells.codes
    if seasonal and season_start is None:
        raise AmbiguousFileError("The spec does not say which week begins a season.", "season_start", ["40", "27"])
    year_weeks = [weeks.year_and_week(text) for text in stamps.cells.labels.to_pylist()]
    for code, (year, number) in seasonal.items():
        year_weeks[code] = year + (number < (season_start or 0)), number
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    runs = [(run, week) for run, code in enumerate(codes[starts].tolist()) if (week := year_weeks[code])]
    run_codes, moved = codes[starts].copy(), dict[weeks.Numbered, int]()
    for (run, was), now in zip(runs, weeks.refiled([week for _, week in runs]), strict=True):
        if now != was:
            run_codes[run] = moved.setdefault(now, len(year_weeks) + len(moved))
    codes = np.repeat(run_codes, np.diff(starts, append=len(codes)))
    used = set(np.unique(run_codes).tolist())
    kept = [week if code in used else None for code, week in enumerate(year_weeks)]
    return codes, [*kept, *moved], [False] * len(year_weeks) + [True] * len(moved)


def _week_ends(stamps: Stamps, log: ReadLog) -> np.ndarray:
    if (system := log.spec.week_system) is None:
        raise AmbiguousFileError("The spec does not say how weeks are numbered.", "week_system", _SYSTEMS)
    codes, year_weeks, is_moved = numbered(stamps, log.spec.season_start)
    from_zero = any(week and week[1] == 0 for week in year_weeks)
    ends = [weeks.week_end(week, system, from_zero) for week in year_weeks]
    if (unfit := np.array([bool(week) and not end for week, end in zip(year_weeks, ends, strict=True)])[codes]).any():
        at = int(unfit.argmax())
        cause = f"{stamps.locate(at)} holds {quote(stamps.cells.text(at))}, and that year has no such {system.upper()}"
        raise InputError(Message(cause, " week. Correct it, or set ", Advice("week_system"), "."))
    if moved := [
        f"{week[0]} week {week[1]}" for week, was_moved in zip(year_weeks, is_moved, strict=True) if week and was_moved
    ]:
        log.say(f"Filed under the other side of a New Year, and moved: {listing(moved)}.")
    # Of a week in two parts, one is dated December 31, for `cadence.join_new_year` to find.
    parts: dict[int, tuple[weeks.Numbered | None, bool]] = {}
    for code, end in enumerate(ends):
        if end and parts.setdefault(end, (year_weeks[code], is_moved[code])) != (year_weeks[code], is_moved[code]):
            ends[code] = date(date.fromordinal(end).year - 1, 12, 31).toordinal() if _cuts(end) else end
    if log.spec.season_start and season_weeks(stamps):
        log.say(
            f"Weeks from {log.spec.season_start} on lie in their season's first year, and the others in its second."
        )
    log.say(f"Weeks are {_SYSTEMS[system]}.")
    return np.array(ends, np.int32)[codes]


def _cuts(end: int) -> bool:
    """Whether a New Year falls within the week that ends on this day."""
    return date.fromordinal(end).timetuple().tm_yday <= 6


def keep(table: Table, timeline: Timeline, wanted: np.ndarray) -> tuple[Table, Timeline]:
    is_same = timeline.across or wanted.all()
    return table.keep(wanted), timeline if is_same else replace(timeline, days=timeline.days[wanted])
